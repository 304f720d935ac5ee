//! Listing and sampling species.
