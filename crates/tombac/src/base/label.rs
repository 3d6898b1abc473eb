//! The names that users give to objects, for error messages and graphics debuggers.

use parking_lot::Mutex;

/// An optional name that can change behind a shared handle.
#[derive(Debug, Default)]
pub(crate) struct Label(Mutex<Option<String>>);

impl Label {
    pub fn get(&self) -> Option<String> {
        self.0.lock().clone()
    }

    pub fn set(&self, label: &str) {
        *self.0.lock() = Some(label.to_owned());
    }

    /// `buffer "positions"`, or just `buffer`.
    pub fn describe(&self, kind: &str) -> String {
        describe(kind, self.0.lock().as_deref())
    }
}

/// `buffer "positions"`, or just `buffer`.
pub(crate) fn describe(kind: &str, label: Option<&str>) -> String {
    match label {
        Some(label) => format!("{kind} \"{label}\""),
        None => kind.to_owned(),
    }
}

/// Defines `label` and `set_label` for a handle that keeps a [`Label`] behind the given field.
macro_rules! label_methods {
    () => {
        $crate::base::label::label_methods!(0);
    };
    ($field:tt) => {
        /// Its label, which names it in error messages and graphics debuggers.
        pub fn label(&self) -> Option<String> {
            self.$field.label.get()
        }

        /// Sets its label.
        pub fn set_label(&self, label: &str) {
            self.$field.label.set(label);
        }
    };
}
pub(crate) use label_methods;
