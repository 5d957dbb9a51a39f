//! The suite that every back end passes.

hoscf_traits::conformance_tests!(hoscf_backend_mkl::Mkl);
