// SPDX-License-Identifier: GPL-2.0

//! PHYs that are devices of their own.
//!
//! C header: [`include/linux/phy/phy.h`](srctree/include/linux/phy/phy.h)

use super::{clk::Clk, of_graph::Node, of_node};
use crate::{bindings, compat::prelude::*};
use kernel::{
    device::{Bound, Device},
    error::from_err_ptr,
};

/// Claims the PHY with this name, if `device` has one, until it is unbound. Returns the clock that
/// the PHY provides, if any.
#[inline]
pub fn claim_optional(device: &Device<Bound>, name: &CStr) -> Result<Option<Clk>> {
    let names = device
        .fwnode()
        .map(|node| node.property_match_string(kernel_str(c"phy-names"), kernel_str(name)));
    let Some(Ok(index)) = names else {
        return Ok(None);
    };
    #[cfg(CONFIG_GENERIC_PHY)]
    // SAFETY: The device is bound, and the name a string.
    from_err_ptr(unsafe {
        bindings::devm_phy_optional_get(super::raw_device(device), name.as_char_ptr())
    })?;

    let (list, cells) = (c"phys".as_char_ptr(), c"#phy-cells".as_char_ptr());
    let mut phandle = bindings::of_phandle_args::default();
    // SAFETY: The node and the strings are valid, and on success we own a reference to the PHY's
    // node. A `Clk` is a transparent wrapper of a reference such as the provider returns.
    unsafe {
        if bindings::__of_parse_phandle_with_args(
            of_node(device),
            list,
            cells,
            -1,
            index.try_into()?,
            &mut phandle,
        ) != 0
        {
            return Ok(None);
        }
        let _provider = Node::take(phandle.np);
        let clock = from_err_ptr(bindings::of_clk_get_from_provider(&mut phandle));
        Ok(clock
            .ok()
            .map(|raw| core::mem::transmute::<*mut bindings::clk, Clk>(raw)))
    }
}
