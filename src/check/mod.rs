//! Verifiers. They share no algorithm with the routers that they verify.

mod bus;
mod channel;
mod global;
pub(crate) mod layout;
mod pcb;
mod placement;
mod polycell;

/// Returns a [`Violation`](crate::ErrorKind::Violation) with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::violation(format_args!($($message)+)));
        }
    };
}
use require;
