//! Interned identifiers.
//!
//! One table serves the process, so that the standard library is parsed once for all libraries.
//! A spelling stays in it while some [`Names`] holds it. The others are swept out whenever the
//! table has doubled, so it takes at most twice what live libraries need, or [`LEAST_SWEPT`].

use std::borrow::Borrow;
use std::cell::RefCell;
use std::fmt;
use std::ptr::NonNull;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashSet;

/// The table is not swept while it takes fewer bytes than this.
const LEAST_SWEPT: usize = 1 << 20;
/// The bytes that a spelling takes besides its text.
const OVERHEAD: usize = 80;

static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);

thread_local! {
    /// What the innermost [`Names::keep`] has interned so far.
    static IN_USE: RefCell<Option<Spellings>> = const { RefCell::new(None) };
}

/// An identifier that copies, compares and hashes as a pointer.
///
/// One that is made inside [`Names::keep`] must not outlive those `Names`. So whatever stores
/// symbols also stores the names, in its last field, and a static is made by [`Names::forever`].
///
/// It is a pointer and not a reference, since Rust may read through a reference at any time until
/// the function that was given it returns, and that function may be the one to drop the names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(NonNull<String>);

// SAFETY: it stands for a shared reference to a string, which any thread may read.
unsafe impl Send for Symbol {}
// SAFETY: as above.
unsafe impl Sync for Symbol {}

/// Keeps the symbols of one library alive. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Names(Arc<Mutex<Spellings>>);

type Spellings = FxHashSet<Spelling>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Spelling(Arc<String>);

#[derive(Default)]
struct Table {
    spellings: Spellings,
    bytes: usize,
    /// `bytes` after the last sweep.
    kept: usize,
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        let interned = IN_USE.with_borrow_mut(|in_use| {
            let in_use = in_use.as_mut()?;
            Some(in_use.get(text).map(Spelling::symbol).unwrap_or_else(|| {
                let spelling = TABLE.lock().unwrap_or_else(PoisonError::into_inner).intern(text);
                let symbol = spelling.symbol();
                in_use.insert(spelling);
                symbol
            }))
        });
        interned.unwrap_or_else(|| Names::forever(|| Self::new(text)))
    }

    /// The text is lent for no longer than the symbol, so it can't be kept past the [`Names`].
    pub fn as_str(&self) -> &str {
        // SAFETY: `IN_USE` holds the string, and hands it on to the `Names` that are being kept.
        // No symbol outlives those, and none is part of the public API.
        unsafe { self.0.as_ref() }
    }
}

impl Spelling {
    fn symbol(&self) -> Symbol {
        Symbol(NonNull::from(&*self.0))
    }
}

impl Names {
    /// Runs `work`, whose new symbols then live as long as `self`.
    pub fn keep<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Also acts when `work` panics, as a library may be used after that.
        struct Scope<'a> {
            names: &'a Names,
            outer: Option<Spellings>,
        }

        impl Drop for Scope<'_> {
            fn drop(&mut self) {
                let mut used = IN_USE.replace(self.outer.take()).unwrap_or_default();
                let mut held = self.names.0.lock().unwrap_or_else(PoisonError::into_inner);
                if held.len() < used.len() {
                    std::mem::swap(&mut *held, &mut used);
                }
                held.extend(used);
            }
        }

        let _scope = Scope { names: self, outer: IN_USE.replace(Some(Spellings::default())) };
        work()
    }

    /// Runs `work`, whose symbols then live as long as the process.
    pub fn forever<T>(work: impl FnOnce() -> T) -> T {
        static LASTING: LazyLock<Names> = LazyLock::new(Names::default);
        LASTING.keep(work)
    }
}

impl Table {
    fn intern(&mut self, text: &str) -> Spelling {
        if let Some(known) = self.spellings.get(text) {
            return known.clone();
        }
        if self.bytes > LEAST_SWEPT.max(2 * self.kept) {
            // Only the table can clone a spelling that nothing else holds, and it is locked.
            self.spellings.retain(|spelling| Arc::strong_count(&spelling.0) > 1);
            self.spellings.shrink_to_fit();
            self.kept = self.spellings.iter().map(|spelling| spelling.0.len() + OVERHEAD).sum();
            self.bytes = self.kept;
        }
        let spelling = Spelling(Arc::new(text.into()));
        self.bytes += text.len() + OVERHEAD;
        self.spellings.insert(spelling.clone());
        spelling
    }
}

impl Borrow<str> for Spelling {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ConstantValues, Library, NoIncludes, Options, ShaderOptions, Source};

    fn library(name: &str) -> Library {
        let text = format!(
            "kernel void k(device float2* out) {{ float2 {name} = metal::sqrt(*out); *out = {name} * {name}; }}"
        );
        Library::new(&[Source::new("k.metal", text)], &Options::default(), &NoIncludes).unwrap()
    }

    #[test]
    fn the_names_of_dropped_libraries_are_freed_and_others_stay() {
        let entry = library("survivor").entry_point("k", &ConstantValues::default()).unwrap();
        let name = |number: usize| format!("v{number}_{}", "x".repeat(LEAST_SWEPT / 4));
        let is_known = |name: &str| TABLE.lock().unwrap().spellings.contains(name);
        // Other tests may hold many names, which puts the sweep off.
        let is_freed = (0..1000).any(|number| {
            library(&name(number));
            !is_known(&name(0))
        });
        assert!(is_freed && is_known("survivor"));
        let shader = entry.compile(&ShaderOptions::default()).unwrap();
        assert!(shader.wgsl().unwrap().contains("survivor"));
    }
}
