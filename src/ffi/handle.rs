//! Typed handles: ids that are checked on every call, and the locking of the objects behind them.

use std::cell::Cell;
use std::sync::Arc;

use parking_lot::RwLock;

use super::status::{Failure, GLN_BAD_HANDLE, GLN_BUSY, Outcome, call_without_margin};
use super::table;

/// A C handle type.
pub(super) trait Handle: Copy {
    type Object: Send + Sync + 'static;
    const C_NAME: &'static str;

    fn from_id(id: u64) -> Self;
    fn id(self) -> u64;

    /// Gives `object` to the host. Check the output pointer first, so that this cannot leak.
    fn new(object: Self::Object) -> Self {
        Self::from_id(table::insert(Arc::new(RwLock::new(object))))
    }

    /// Whether the id is that of a live object of this type.
    fn is_live(self) -> bool {
        table::get(self.id()).is_some_and(|entry| entry.is::<RwLock<Self::Object>>())
    }

    fn read<T>(self, action: impl FnOnce(&Self::Object) -> Outcome<T>) -> Outcome<T> {
        let (object, hold) = (look_up(self)?, Hold::take(self)?);
        let guard = if hold.may_wait { Some(object.read()) } else { object.try_read() };
        action(&*guard.ok_or_else(busy::<Self>)?)
    }

    fn write<T>(self, action: impl FnOnce(&mut Self::Object) -> Outcome<T>) -> Outcome<T> {
        let (object, hold) = (look_up(self)?, Hold::take(self)?);
        let guard = if hold.may_wait { Some(object.write()) } else { object.try_write() };
        action(&mut *guard.ok_or_else(busy::<Self>)?)
    }

    /// Ends the handle. A call that another thread has under way keeps the object alive until it returns.
    fn free(self) -> i32 {
        call_without_margin(|| {
            if self.id() == 0 {
                return Ok(());
            }
            let (_object, _hold) = (look_up(self)?, Hold::take(self)?);
            table::remove(self.id()).map(drop).ok_or_else(|| bad::<Self>("has been freed"))
        })
    }
}

/// Ties a `#[repr(C)] struct { id: u64 }` to the object behind it.
macro_rules! handle {
    ($handle:ident => $object:ty) => {
        impl $crate::ffi::handle::Handle for $handle {
            type Object = $object;
            const C_NAME: &'static str = stringify!($handle);

            fn from_id(id: u64) -> Self {
                Self { id }
            }

            fn id(self) -> u64 {
                self.id
            }
        }
    };
}
pub(super) use handle;

fn look_up<H: Handle>(handle: H) -> Outcome<Arc<RwLock<H::Object>>> {
    if handle.id() == 0 {
        return Err(bad::<H>("is null"));
    }
    let entry = table::get(handle.id()).ok_or_else(|| bad::<H>("has been freed, or was never given out"))?;
    entry.downcast().map_err(|_| bad::<H>("belongs to an object of another type"))
}

fn bad<H: Handle>(fault: &str) -> Failure {
    Failure { status: GLN_BAD_HANDLE, message: format!("the {} handle {fault}", H::C_NAME).into() }
}

fn busy<H: Handle>() -> Failure {
    Failure {
        status: GLN_BUSY,
        message: format!("the {} is in use by a call that has not returned", H::C_NAME).into(),
    }
}

/// How many objects one thread may hold through nested callbacks.
const MAX_HELD: usize = 16;

thread_local! {
    static HELD: [Cell<u64>; MAX_HELD] = const { [const { Cell::new(0) }; MAX_HELD] };
}

/// The record that this thread is inside a call on an object.
struct Hold {
    slot: usize,
    /// Waiting could deadlock if this thread holds another object, or if the holder was lost in a fork.
    may_wait: bool,
}

impl Hold {
    fn take<H: Handle>(handle: H) -> Outcome<Self> {
        HELD.with(|held| {
            let slot = held.iter().position(|id| id.get() == 0 || id.get() == handle.id());
            let slot = slot.filter(|&slot| held[slot].get() == 0).ok_or_else(busy::<H>)?;
            held[slot].set(handle.id());
            Ok(Self { slot, may_wait: slot == 0 && !table::is_inherited(handle.id()) })
        })
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        HELD.with(|held| held[self.slot].set(0));
    }
}
