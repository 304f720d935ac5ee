# The cycle indices of six large permutation groups in GAP, from bare generators.
#
#   gap -q -o 4g benches/peers/cycle_indices.g -c 'TimeCycleIndices(); QUIT;'
#       prints a line `name terms seconds` for each group
#   gap -q benches/peers/cycle_indices.g -c 'WriteGenerators("DIR"); QUIT;'
#       writes DIR/name.g for each group, which `orbitry index 'Group(file="DIR/name.g")'` reads

# All invertible affine maps of the vectors of length d over the field with q elements.
AffineGroup := function(d, q)
  local vectors, linear, shift;
  vectors := Elements(GF(q) ^ d);
  linear := List(GeneratorsOfGroup(GL(d, q)), matrix -> Permutation(matrix, vectors, OnRight));
  shift := PermList(List(vectors, vector -> Position(vectors, vector + vectors[2])));
  return Group(Concatenation(linear, [shift]));
end;

PeerGroups := function()
  return [
    ["m24", MathieuGroup(24)],
    ["s12-on-pairs", Action(SymmetricGroup(12), Combinations([1 .. 12], 2), OnSets)],
    ["hypercube8", WreathProductProductAction(SymmetricGroup(2), SymmetricGroup(8))],
    ["agl-6-2", AffineGroup(6, 2)],
    ["psl-2-101", PSL(2, 101)],
    ["s5-wreath-s4", WreathProduct(SymmetricGroup(5), SymmetricGroup(4))]
  ];
end;

WriteGenerators := function(directory)
  local entry, file;
  for entry in PeerGroups() do
    file := OutputTextFile(Filename(Directory(directory), Concatenation(entry[1], ".g")), false);
    SetPrintFormattingStatus(file, false);
    PrintTo(file, "Group(", GeneratorsOfGroup(entry[2]), ")\n");
    CloseStream(file);
  od;
end;

TimeCycleIndices := function()
  local entry, bare, start, index, seconds;
  for entry in PeerGroups() do
    # A new group knows nothing of how the old one was built, not even its order.
    bare := Group(ShallowCopy(GeneratorsOfGroup(entry[2])));
    start := Runtime();
    index := CycleIndex(bare);
    seconds := Float((Runtime() - start) / 1000);
    Print(entry[1], " ", Length(ExtRepPolynomialRatFun(index)) / 2, " ", seconds, "\n");
  od;
end;
