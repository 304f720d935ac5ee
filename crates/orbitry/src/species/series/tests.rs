//! Every way to run a circuit, against the others.
