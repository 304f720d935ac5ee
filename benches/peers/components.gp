\\ Unlabeled mappings by size and number of components: by_components(N)[n + 1] is a polynomial in u.
default(nbthreads, 1);

\\ (n - 1) t(n) = sum of s(k) t(n - k), where s(k) adds up d t(d) over the divisors d of k.
rooted_trees(N) =
{
  my(t = vector(N), s = vector(N));
  for (n = 1, N,
    t[n] = if (n == 1, 1, s[1 .. n - 1] * Colrev(t[1 .. n - 1]) / (n - 1));
    forstep (multiple = n, N, n, s[multiple] += n * t[n]));
  t;
}

\\ Cycles of rooted trees, from x T' / (1 - T).
connected_mappings(N) =
{
  my(T = x * Ser(rooted_trees(N)), slope = Vec(x * T' / (1 - T)));
  vector(N, n, sumdiv(n, k, eulerphi(k) * slope[n / k]) / n);
}

\\ The product of (1 - u x^size)^-kinds. Large sizes go first, while the table is still small.
by_components(N) =
{
  my(connected = connected_mappings(N), table = vector(N + 1, i, Pol(i == 1, 'u)));
  forstep (size = N, 1, -1,
    my(kinds = connected[size], most = N \ size);
    if (2 * kinds < most,
      for (repeat = 1, kinds, for (n = size, N, table[n + 1] += 'u * table[n + 1 - size]))
    ,
      my(multisets = vector(most, j, binomial(kinds + j - 1, j) * 'u^j));
      forstep (n = N, size, -1, table[n + 1] += sum(j = 1, n \ size, multisets[j] * table[n + 1 - j * size]))));
  table;
}
