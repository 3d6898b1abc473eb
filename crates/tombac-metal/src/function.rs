//! Functions, their descriptor and their attributes.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::device::on_device;
use crate::failure::Outcome;
use crate::forward::{Lift, Wraps, forward, labelled, properties};
use crate::object::{Held, lend, objects};
use crate::{
    Array, Device, FunctionConstantValues, FunctionConstantValuesRef, LibraryRef, MTLDataType,
    MTLFunctionOptions, MTLFunctionType, MTLPatchType, NSUInteger,
};

objects! {
    /// A vertex, fragment or kernel function.
    Function, FunctionRef, MTLFunction: FunctionState;
    /// Describes a [`Function`].
    FunctionDescriptor, FunctionDescriptorRef, MTLFunctionDescriptor: Mutex<FunctionFields>;
    /// A member of a function's `[[stage_in]]` argument.
    VertexAttribute, VertexAttributeRef, MTLVertexAttribute: tombac::VertexAttribute;
}

pub use {
    MTLVertexAttribute as MTLAttribute, VertexAttribute as Attribute,
    VertexAttributeRef as AttributeRef,
};

#[derive(Debug)]
pub(crate) struct FunctionState {
    raw: tombac::Function,
    device: Device,
    specialized_name: Option<String>,
    attributes: OnceLock<Array<VertexAttribute>>,
}

on_device! { FunctionRef: tombac::Function; }

impl LibraryRef {
    /// The function named `name`, specialised with `constants` if they are given.
    pub fn get_function(
        &self,
        name: &str,
        constants: Option<FunctionConstantValues>,
    ) -> Result<Function, String> {
        self.function(name, constants.as_deref(), None)
    }

    /// The function that `descriptor` names.
    pub fn new_function_with_descriptor(
        &self,
        descriptor: &FunctionDescriptorRef,
    ) -> Result<Function, String> {
        let FunctionFields { name, specialized_name, constants, .. } =
            descriptor.state().lock().clone();
        self.function(name.get().unwrap_or_default(), constants.get(), specialized_name.get())
    }

    fn function(
        &self,
        name: &str,
        constants: Option<&FunctionConstantValuesRef>,
        specialized_name: Option<&str>,
    ) -> Result<Function, String> {
        let raw = match constants {
            Some(values) => self.raw().new_function_with_constants(name, &values.state().lock()),
            None => self.raw().new_function(name),
        };
        Ok(Function::wrap(FunctionState {
            raw: raw.or_text()?,
            device: self.device().to_owned(),
            specialized_name: specialized_name.map(str::to_owned),
            attributes: OnceLock::new(),
        }))
    }
}

impl FunctionRef {
    labelled!(raw);

    forward! { raw:
        /// Its stage.
        fn function_type() -> MTLFunctionType;
    }

    /// Its name in the source, or the one that its descriptor gave it.
    pub fn name(&self) -> &str {
        self.state().specialized_name.as_deref().unwrap_or_else(|| self.raw().name())
    }

    /// The members of its `[[stage_in]]` argument.
    #[track_caller]
    pub fn vertex_attributes(&self) -> &Array<VertexAttribute> {
        let attributes = self.raw().vertex_attributes().or_panic("vertex_attributes");
        let wrapped = || Array::of(attributes.into_iter().map(VertexAttribute::wrap));
        self.state().attributes.get_or_init(wrapped)
    }

    /// The members of its `[[stage_in]]` argument.
    #[track_caller]
    pub fn stage_input_attributes(&self) -> &Array<Attribute> {
        self.vertex_attributes()
    }

    /// `None`, as there is no tessellation.
    pub fn patch_type(&self) -> MTLPatchType {
        MTLPatchType::None
    }

    /// Metal's -1, for a function that takes no patches.
    pub fn patch_control_point_count(&self) -> NSUInteger {
        NSUInteger::MAX
    }

    /// `None`, as no option has an effect.
    pub fn options(&self) -> MTLFunctionOptions {
        MTLFunctionOptions::None
    }
}

impl VertexAttributeRef {
    /// The member's name.
    pub fn name(&self) -> &str {
        &self.state().name
    }

    /// Its `[[attribute(index)]]`.
    pub fn attribute_index(&self) -> u64 {
        Lift::lift(self.state().attribute_index)
    }

    /// Its type.
    pub fn attribute_type(&self) -> MTLDataType {
        Lift::lift(self.state().attribute_type)
    }

    /// True: the vertex descriptor must describe every attribute listed.
    pub fn is_active(&self) -> bool {
        true
    }

    /// False, as there is no tessellation.
    pub fn is_patch_data(&self) -> bool {
        false
    }

    /// False, as there is no tessellation.
    pub fn is_patch_control_point_data(&self) -> bool {
        false
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FunctionFields {
    name: Held<Arc<str>>,
    specialized_name: Held<Arc<str>>,
    constants: Held<FunctionConstantValues>,
    options: MTLFunctionOptions,
}

impl FunctionDescriptor {
    /// No name and no constants.
    pub fn new() -> Self {
        Self::wrap(Mutex::default())
    }
}

impl FunctionDescriptorRef {
    properties! { state:
        /// How to compile the function; a hint.
        options, set_options: MTLFunctionOptions = options;
    }

    /// The function's name in the source.
    pub fn name(&self) -> &str {
        lend(self.state(), |fields| &mut fields.name).unwrap_or_default()
    }

    /// Sets [`Self::name`].
    pub fn set_name(&self, name: &str) {
        self.state().lock().name.set(Some(name.into()));
    }

    /// The name that the function will go by.
    pub fn specialized_name(&self) -> &str {
        lend(self.state(), |fields| &mut fields.specialized_name).unwrap_or_default()
    }

    /// Sets [`Self::specialized_name`].
    pub fn set_specialized_name(&self, name: &str) {
        self.state().lock().specialized_name.set(Some(name.into()));
    }

    /// The values of its constants. It panics if none were set.
    #[track_caller]
    pub fn constant_values(&self) -> &FunctionConstantValuesRef {
        lend(self.state(), |fields| &mut fields.constants).expect("constant_values: none are set")
    }

    /// Copies `values` to [`Self::constant_values`].
    pub fn set_constant_values(&self, values: &FunctionConstantValuesRef) {
        self.state().lock().constants.set(Some(values.copy()));
    }
}
