//! One vertex, fragment or kernel function of a library.

use std::fmt;
use std::sync::{Arc, OnceLock};

use tombac_msl::{ConstantValues, EntryPoint, FunctionInfo, Slot, Stage};

use super::{FunctionConstant, FunctionConstantValues, Library};
use crate::base::data_type::DataType;
use crate::base::enumeration::metal_enum;
use crate::base::error::{Error, ErrorKind, Result, guarded};
use crate::base::label::{Label, label_methods};
use crate::device::Device;

metal_enum! {
    /// The kind of a [`Function`].
    #[doc(alias = "MTLFunctionType")]
    #[non_exhaustive]
    pub enum FunctionType {
        /// A `vertex` function.
        Vertex = 1,
        /// A `fragment` function.
        Fragment = 2,
        /// A `kernel` function.
        Kernel = 3,
    }
}

/// A function of a [`Library`], with the values of its function constants.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let source = "
///     struct Corner { float3 position [[attribute(2)]]; };
///     vertex float4 place(Corner in [[stage_in]]) { return float4(in.position, 1); }";
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let function = library.new_function("place")?;
/// assert_eq!(function.function_type(), FunctionType::Vertex);
/// assert_eq!(function.vertex_attributes()?[0].attribute_index, 2);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLFunction")]
#[derive(Clone)]
pub struct Function(Arc<Shared>);

struct Shared {
    library: Library,
    index: usize,
    constants: ConstantValues,
    entry_point: OnceLock<Result<Arc<EntryPoint>>>,
    label: Label,
}

/// An `[[attribute(n)]]` that a vertex function takes.
#[doc(alias = "MTLVertexAttribute")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VertexAttribute {
    /// The member's name.
    pub name: String,
    /// The `n` of `[[attribute(n)]]`.
    pub attribute_index: usize,
    /// The member's type.
    pub attribute_type: DataType,
}

impl Library {
    /// The function named `name`, with no function constant set.
    #[doc(alias = "newFunctionWithName")]
    pub fn new_function(&self, name: &str) -> Result<Function> {
        self.find(name, ConstantValues::default())
    }

    /// The function named `name`, specialised with `values`. It fails if a constant that the
    /// function needs has no value, or one of another type.
    pub fn new_function_with_constants(
        &self,
        name: &str,
        values: &FunctionConstantValues,
    ) -> Result<Function> {
        let function = self.find(name, values.0.clone())?;
        function.entry_point()?;
        Ok(function)
    }

    /// [`Self::new_function_with_constants`] on another thread, which then calls `handler`.
    pub fn new_function_with_constants_async(
        &self,
        name: &str,
        values: &FunctionConstantValues,
        handler: impl FnOnce(Result<Function>) + Send + 'static,
    ) {
        let (library, name, values) = (self.clone(), name.to_owned(), values.clone());
        let specialize = move || library.new_function_with_constants(&name, &values);
        self.device().in_background(specialize, handler);
    }

    fn find(&self, name: &str, constants: ConstantValues) -> Result<Function> {
        let functions = self.0.linked.functions();
        let Some(index) = functions.iter().position(|function| function.name == name) else {
            let library = self.0.label.describe("library");
            let hint = hint(name, functions);
            let message = format!("the {library} has no function named `{name}`{hint}");
            return Err(Error::new(ErrorKind::NotFound, message));
        };
        Ok(Function(Arc::new(Shared {
            library: self.clone(),
            index,
            constants,
            entry_point: OnceLock::new(),
            label: Label::default(),
        })))
    }
}

/// The end of the error for a name that isn't among `functions`.
fn hint(name: &str, functions: &[FunctionInfo]) -> String {
    const FEW: usize = 8;
    let names = || functions.iter().map(|function| function.name.as_str());
    let nearest = names().map(|known| (strsim::damerau_levenshtein(name, known), known)).min();
    match nearest {
        None => "; it has no vertex, fragment or kernel function".to_owned(),
        Some((distance, known)) if distance <= name.len() / 3 => {
            format!("; did you mean `{known}`?")
        }
        Some(_) if functions.len() <= FEW => {
            format!("; it has `{}`", Vec::from_iter(names()).join("`, `"))
        }
        Some(_) => String::new(),
    }
}

impl Function {
    /// The name by which the library knows it.
    pub fn name(&self) -> &str {
        &self.info().name
    }

    /// Whether it is a vertex, a fragment or a kernel function.
    pub fn function_type(&self) -> FunctionType {
        match self.info().stage {
            Stage::Vertex => FunctionType::Vertex,
            Stage::Fragment => FunctionType::Fragment,
            Stage::Kernel => FunctionType::Kernel,
            _ => unreachable!("the pinned compiler has no other stage"),
        }
    }

    /// The attributes of its `[[stage_in]]` argument, without those that a function constant
    /// switches off.
    #[doc(alias = "stageInputAttributes")]
    pub fn vertex_attributes(&self) -> Result<Vec<VertexAttribute>> {
        let entry_point = self.entry_point()?;
        let attributes = entry_point.interface().inputs.iter().filter_map(|input| {
            let Slot::Attribute(index) = input.slot else { return None };
            Some(VertexAttribute {
                name: input.name.clone(),
                attribute_index: index as usize,
                attribute_type: DataType::of(input.scalar, input.lanes),
            })
        });
        Ok(attributes.collect())
    }

    /// The function constants that it uses.
    #[doc(alias = "functionConstantsDictionary")]
    pub fn function_constants(&self) -> Result<Vec<FunctionConstant>> {
        let linked = &self.0.library.0.linked;
        let used = guarded("compiling a function", || Ok(linked.function_constants(self.name())?))?;
        Ok(used.into_iter().map(FunctionConstant::new).collect())
    }

    /// Whether the function has no result. A vertex function without one can't rasterise.
    pub fn returns_void(&self) -> Result<bool> {
        Ok(self.entry_point()?.interface().outputs.is_empty())
    }

    pub(crate) fn library(&self) -> &Library {
        &self.0.library
    }

    /// The device of its library.
    pub fn device(&self) -> &Device {
        self.0.library.device()
    }

    label_methods!();

    /// The function lowered with its constants, which happens on first use.
    pub(crate) fn entry_point(&self) -> Result<Arc<EntryPoint>> {
        let Shared { library, index, constants, entry_point, .. } = &*self.0;
        entry_point.get_or_init(|| library.entry_point(*index, constants)).clone()
    }

    fn info(&self) -> &FunctionInfo {
        &self.0.library.0.linked.functions()[self.0.index]
    }
}

crate::base::handle::compare_by_identity!(Function);

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("name", &self.name())
            .field("function_type", &self.function_type())
            .finish_non_exhaustive()
    }
}
