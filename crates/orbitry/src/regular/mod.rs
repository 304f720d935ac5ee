//! Regular families of permutations.
