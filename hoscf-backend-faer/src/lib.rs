//! The faer back end.
