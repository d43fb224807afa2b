// SPDX-License-Identifier: GPL-2.0

//! The examples in the helper's rustdoc, which are compiled but not run.

#![allow(dead_code, unused_imports)]

include!(env!("DRM_PROBE_RS_DOCTESTS"));

drm_probe_rs::part_of_c_module!("doctests");
