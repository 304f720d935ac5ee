\\ Magmas and graphs up to isomorphism, by Burnside's lemma over the cycle types of the symmetric group.
\\
\\   echo 'read("burnside.gp"); print(magmas(50))' | gp -q -s 1G

\\ The number of binary operations on n points (OEIS A001329).
magmas(n) =
{
  my(order = n!, total = 0);
  forpart(partition = n,
    my(shape = matreduce(Vec(partition)), len = shape[, 1], count = shape[, 2], kinds = #len);
    \\ exponent[v] counts the orbits of pairs whose first product can have v values.
    my(exponent = vector(n), centralizer = 1, common, period);
    for(i = 1, kinds,
      centralizer *= len[i]^count[i] * count[i]!;
      exponent[sum(k = 1, i, if(len[i] % len[k], 0, len[k] * count[k]))] += len[i] * count[i]^2;
      for(j = 1, i - 1,
        common = gcd(len[i], len[j]);
        period = len[i] * len[j] \ common;
        exponent[sum(k = 1, kinds, if(period % len[k], 0, len[k] * count[k]))]
          += 2 * common * count[i] * count[j]));
    my(term = order \ centralizer);
    for(values = 2, n, if(exponent[values], term *= values^exponent[values]));
    total += term);
  total / order;
}

\\ The sum over all ways to put `rest` more points into cycles no longer than `longest`. The cycles so far
\\ have `orbits` orbits of edges, `weight` is n! over their centralizer's order, and a new cycle of length k
\\ is joined to them by meetings[k] orbits.
graph_terms(rest, longest, orbits, weight, meetings) =
{
  my(total = (weight \ rest!) << (orbits + rest * meetings[1] + rest * (rest - 1) \ 2));
  for(len = 2, min(rest, longest),
    my(more = orbits, share = weight, met = meetings[1..len]);
    for(count = 1, rest \ len,
      more += met[len] + len \ 2;
      share \= len * count;
      met += GCD_ROWS[len];
      total += graph_terms(rest - count * len, len - 1, more, share, met)));
  total;
}

\\ The number of simple graphs on n points (OEIS A000088).
graphs(n) =
{
  GCD_ROWS = vector(n, len, vector(len, k, gcd(len, k)));
  graph_terms(n, n, 0, n!, vector(n + 1)) / n!;
}
