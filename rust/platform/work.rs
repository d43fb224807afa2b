// SPDX-License-Identifier: GPL-2.0

//! Cancelling work items, which `kernel::workqueue` cannot do.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use crate::bindings;
use kernel::{
    sync::Arc,
    workqueue::{HasDelayedWork, Work, WorkItem},
};

/// Whether a cancelled work item can be queued again.
#[derive(Clone, Copy)]
pub(crate) enum Cancel {
    ForNow,
    ForGood,
}

/// The work item `ID` of `owner`.
pub(crate) fn raw_work<T: HasDelayedWork<T, ID>, const ID: u64>(
    owner: &T,
) -> *mut bindings::work_struct {
    // SAFETY: `owner` is valid, and so is the field in it.
    unsafe { Work::raw_get(T::raw_get_work(core::ptr::from_ref(owner).cast_mut())) }
}

/// Takes the work item `ID` of `owner` off its queue, and waits until it is not running.
pub(crate) fn cancel<T, const ID: u64>(owner: &Arc<T>, how: Cancel)
where
    T: WorkItem<ID, Pointer = Arc<T>> + HasDelayedWork<T, ID>,
{
    // SAFETY: `HasDelayedWork` promises that the item is part of a `delayed_work`. A pending item
    // owns a reference, which it would have dropped when it ran.
    unsafe {
        let work = kernel::container_of!(raw_work::<T, ID>(owner), bindings::delayed_work, work);
        let was_pending = match how {
            Cancel::ForNow => bindings::cancel_delayed_work_sync(work),
            Cancel::ForGood => bindings::disable_delayed_work_sync(work),
        };
        if was_pending {
            drop(Arc::from_raw(Arc::as_ptr(owner)));
        }
    }
}
