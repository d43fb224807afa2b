// SPDX-License-Identifier: GPL-2.0

//! Tests of the `kernel` crate. `crate.sh` compiles each alone, and sets `has_NAME` if that works.
//!
//! Where an interface has changed, the test is for its old form. So a kernel that changes it once
//! more is given the newest code, and the compiler's message is about that.

#![no_std]

use kernel::prelude::*;

#[cfg(has = "atomic_load")]
use kernel::sync::atomic::atomic_load;

#[cfg(has = "set_once")]
static TEST: kernel::sync::SetOnce<u8> = kernel::sync::SetOnce::new();

#[cfg(has = "do_once_lite")]
use kernel::do_once_lite;

#[cfg(has = "synchronize_rcu")]
use kernel::sync::rcu::synchronize_rcu;

#[cfg(has = "edeadlk")]
use kernel::error::code::EDEADLK;

#[cfg(has = "eopnotsupp")]
use kernel::error::code::EOPNOTSUPP;

#[cfg(has = "shared_clk")]
fn test(clock: kernel::clk::Clk) -> impl Send + Sync {
    clock
}

#[cfg(has = "i2c_adapter")]
use kernel::i2c::I2cAdapter;

#[cfg(has = "fixed_register")]
use kernel::io::register::{FixedRegister, Register};

#[cfg(has = "device_name")]
fn test(device: &kernel::device::Device) {
    device.name();
}

#[cfg(has = "own_cstr")]
fn test(string: &kernel::str::CStr) -> usize {
    string.len_with_nul()
}

#[cfg(has = "reg_type")]
fn test<T: kernel::driver::RegistrationOps>(_: &T::RegType) {}

#[cfg(has = "static_driver_data")]
fn test<T: kernel::driver::DriverLayout>(
    _: Option<Box<T::DriverData, kernel::alloc::allocator::Kmalloc>>,
) {
}

#[cfg(has = "driver_type")]
use kernel::bindings::driver_type;

#[cfg(has = "id_table_index")]
fn test(table: kernel::of::IdTable<()>) {
    table.info(0);
}

#[cfg(has = "irq_device_argument")]
fn test(
    handler: impl kernel::irq::ThreadedHandler,
    it: &kernel::device::Device<kernel::device::Bound>,
) {
    handler.handle(it);
}

#[cfg(has = "iomap_initializer")]
fn test(request: kernel::io::mem::IoRequest<'_>) {
    let _: Result<Pin<KBox<kernel::devres::Devres<_>>>> =
        KBox::pin_init(request.iomap(), GFP_KERNEL);
}

#[cfg(has = "devres_io_mem")]
use kernel::io::mem::DevresIoMem;

#[cfg(has = "clist")]
use kernel::interop::list::CList;

#[cfg(has = "system_percpu")]
use kernel::workqueue::system_percpu;

#[cfg(has = "this_module_const")]
fn test<T: kernel::ModuleMetadata>() -> ThisModule {
    T::THIS_MODULE
}
