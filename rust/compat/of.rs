// SPDX-License-Identifier: GPL-2.0

//! Tables of the devices that a driver matches in the device tree.
//!
//! An entry's `data` points to the driver's information in some kernels, and is an index in others.

use crate::bindings;

/// Declares the table `$name` of compatible strings, each with its `$info`, and their aliases.
#[macro_export]
macro_rules! of_device_table {
    ($name:ident, $info:ty, [$(($compatible:expr, $value:expr)),* $(,)?]) => {
        $crate::__of_device_table!($name, $info, $(
            ::kernel::of::DeviceId::new($crate::compat::prelude::kernel_str($compatible)), $value;
        )*);
    };
}

pub use form::IdTable;
#[cfg(has_id_table_index)]
#[doc(hidden)]
pub use form::Table;

pub(crate) use form::info;

#[cfg(not(has_id_table_index))]
mod form {
    use super::bindings;

    pub use kernel::of::IdTable;

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __of_device_table {
        ($name:ident, $info:ty, $($id:expr, $value:expr;)*) => {
            ::kernel::of_device_table!($name, $info, [$(($id, $value)),*]);
        };
    }

    /// What `table` says of `device`, if it matches.
    ///
    /// # Safety
    ///
    /// `device` must be valid, and bound to a driver that matches by this table alone.
    pub(crate) unsafe fn info<T>(
        _: IdTable<T>,
        device: *mut bindings::device,
    ) -> Option<&'static T> {
        // SAFETY: The match data is null, or points into the table.
        unsafe { bindings::device_get_match_data(device).cast::<T>().as_ref() }
    }
}

#[cfg(has_id_table_index)]
mod form {
    use super::bindings;
    use kernel::{device_id::IdArray, of::DeviceId};

    /// A table of `of_device_table!`.
    pub type IdTable<T> = &'static Table<T>;

    /// The kernel's own table would bring a panic with it, for an index that is out of range.
    ///
    /// # Invariants
    ///
    /// `ids` is a static array that ends in an empty entry.
    pub struct Table<T: 'static> {
        ids: *const bindings::of_device_id,
        infos: &'static [T],
    }

    impl<T> Table<T> {
        /// The table with this information for these devices.
        pub const fn new<const N: usize>(
            ids: &'static IdArray<DeviceId, (), N>,
            infos: &'static [T; N],
        ) -> Self {
            // INVARIANT: That is what a `RawIdArray` is.
            let ids = core::ptr::from_ref(ids.raw_ids()).cast();
            Self { ids, infos }
        }

        pub(crate) fn as_ptr(&self) -> *const bindings::of_device_id {
            self.ids
        }
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __of_device_table {
        ($name:ident, $info:ty, $($id:expr, $value:expr;)*) => {
            ::kernel::macros::paste! {
                ::kernel::of_device_table!(
                    [<$name _IDS>], [<$name _ALIASES>], (), [$(($id, ())),*]
                );
                const $name: $crate::compat::of::Table<$info> =
                    $crate::compat::of::Table::new(&[<$name _IDS>], &[$($value),*]);
            }
        };
    }

    /// What `table` says of `device`, if it matches.
    ///
    /// # Safety
    ///
    /// `device` must be valid.
    #[allow(unused_variables)]
    pub(crate) unsafe fn info<T>(
        table: IdTable<T>,
        device: *mut bindings::device,
    ) -> Option<&'static T> {
        // The match data would not do: it is null both for the first entry and for none.
        #[cfg(CONFIG_OF)]
        // SAFETY: The device is valid, and by the invariant so are the entries.
        if let Some(id) = unsafe { bindings::of_match_device(table.ids, device).as_ref() } {
            return table.infos.get(id.data.addr());
        }
        None
    }
}
