//! The program's blocks, with the types of their arguments and result.

use std::marker::PhantomData;

use super::call::{Call, Failure};
use super::convert::{Argument, RawId, Return, nil};
use super::reference::Id;
use super::send::Arguments;
use crate::runtime::block::{_Block_copy, Literal};
use crate::runtime::encoding::Encoding;
use crate::runtime::pool::autorelease_pool;
use crate::runtime::{Object, fatal};

const BLOCK: Encoding = Encoding::Text("@?");

/// A block that has been copied, so that it may be kept. `A` is the tuple of its arguments.
pub struct Block<A, R = ()>(Id, PhantomData<fn() -> (A, R)>);

/// A block that is called before its method returns, and so is not copied.
pub struct BorrowedBlock<'a, A, R = ()>(&'a Object, PhantomData<fn() -> (A, R)>);

impl<A: Arguments, R: Argument> Block<A, R> {
    /// Calls the block, inside an autorelease pool of its own.
    pub fn call(&self, arguments: A) -> R {
        autorelease_pool(|| BorrowedBlock(&self.0, PhantomData).call(arguments))
    }
}

impl<A: Arguments, R: Argument> BorrowedBlock<'_, A, R> {
    /// Calls the block.
    pub fn call(&self, arguments: A) -> R {
        let block = self.0.as_ptr();
        // SAFETY: `from_raw` was promised a block with these types.
        let result =
            unsafe { arguments.call((*block.cast::<Literal>()).invoke, block, None, false) };
        result.unwrap_or_else(|failure| fatal(format_args!("a block's result {}", failure.message)))
    }
}

impl<A, R> Clone for Block<A, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<A, R> Argument for Block<A, R> {
    type Raw = RawId;
    const ENCODING: Encoding = BLOCK;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: the caller gives nil or a block, and the copy is a new reference.
        let copy = unsafe { Id::from_retained(_Block_copy(raw.0.cast()).cast()) };
        Ok(Self(copy.ok_or_else(nil)?, PhantomData))
    }
}

impl<A, R> Argument for BorrowedBlock<'_, A, R> {
    type Raw = RawId;
    const ENCODING: Encoding = BLOCK;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: the caller gives nil or a block that outlives the result.
        Ok(Self(unsafe { raw.0.as_ref() }.ok_or_else(nil)?, PhantomData))
    }
}

impl<A, R> Return for Block<A, R> {
    type Raw = RawId;
    const ENCODING: Encoding = BLOCK;

    fn into_raw(self, call: &Call) -> RawId {
        call.give(self.0)
    }
}
