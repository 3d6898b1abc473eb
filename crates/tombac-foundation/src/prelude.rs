//! What a module needs to describe classes.

pub use crate::bridge::*;
pub use crate::dispatch::{DispatchData, Queue, main_queue};
pub use crate::foundation::{
    Bundle, CGFloat, CGPoint, CGRect, CGSize, Data, Date, Error, NSInteger, NSRange, NSUInteger,
    Notification, NotificationCenter, Number, ObjectProtocol, Pairs, Url, Value,
};
pub use crate::string_constants;
