//! Operations and relations by signature.

#[derive(Debug)]
pub struct Signature;
