//! Listing and sampling colorings.
