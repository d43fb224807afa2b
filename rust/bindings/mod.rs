// SPDX-License-Identifier: GPL-2.0

//! The C side of KMS, which `kernel::bindings` lacks, on top of all that it has.
//!
//! Drivers do not use this: they use the abstractions, or add one.

#![allow(
    clippy::all,
    clippy::arithmetic_side_effects,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::indexing_slicing,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unknown_lints,
    unnecessary_transmutes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

pub use kernel::bindings::*;

type __kernel_size_t = usize;

include!(env!("DRM_PROBE_RS_BINDINGS"));
