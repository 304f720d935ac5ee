//! What every listing shares.
