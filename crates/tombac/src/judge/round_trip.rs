//! Runs a function from the MSL that wgpu would give to a Mac, by compiling that with Tombac again.
//!
//! ```text
//! source -> first module -> naga's MSL -> second module
//! ```
//!
//! The second module is then given the bindings and locations of the first, and takes its place. So
//! the host does all as usual, and whatever naga's MSL loses shows as a wrong result.

use naga::back::msl::{BindSamplerTarget, EntryPointResources};
use naga::valid::Capabilities;
use naga::{AddressSpace, Binding, Expression, GlobalVariable, Handle, ImageClass, Literal};
use naga::{Module, ResourceBinding, Span, Statement, StorageAccess, TypeInner};
use tombac_msl::runtime::{
    Blending, ColorTarget, FragmentChoices, KernelChoices, Layout, LinkOptions, Meaning, Parameter,
    SamplerSource, StageChoices, VertexChoices,
};
use tombac_msl::runtime::{Specialization, StorageImage, StorageTraits, TextureTraits, Varyings};
use tombac_msl::{ConstantValues, EntryPoint, Interface, Library, NoIncludes, Options};
use tombac_msl::{Resource, ResourceKind, Shader, Slot, Source, Stage};

use super::writer;
use crate::base::error::{Error, Result};

const NOWHERE: Span = Span::UNDEFINED;

pub(super) fn specialize(entry_point: &EntryPoint, choices: &Specialization) -> Result<Shader> {
    // On Metal, immediate data is a constant buffer like any other, and would come back as one.
    let mut choices = choices.clone();
    choices.target.limits.immediate_words = 0..0;
    let mut first = entry_point.specialize(&choices)?;

    let msl = writer::to_msl(&first.module, &first.info)?;
    let source = Source::new(format!("naga's MSL for {}", msl.name), msl.text);
    let library = Library::new(&[source], &Options::default(), &NoIncludes)?;
    let again = library.entry_point(&msl.name, &ConstantValues::default())?;
    let origin = Origin { module: &first.module, slots: &msl.slots };
    let second = again.specialize(&origin.plain_choices(again.interface(), &choices)?)?;

    let Shader { mut module, layout, .. } = second;
    origin.rebind(&mut module, &layout, again.interface())?;
    relocate_varyings(&mut module, &layout);
    first.info = writer::validate(&module, Capabilities::all())?;
    first.module = module;
    Ok(first)
}

/// The first module, and where its MSL has each of its globals.
struct Origin<'a> {
    module: &'a Module,
    slots: &'a EntryPointResources,
}

impl Origin<'_> {
    /// The global that became an argument. The buffer of sizes has none.
    fn global(&self, argument: &Resource) -> Option<&GlobalVariable> {
        let slot = u8::try_from(argument.index).ok();
        let (binding, _) = self.slots.resources.iter().find(|(_, target)| match argument.kind {
            ResourceKind::Buffer(_) => target.buffer == slot,
            ResourceKind::Texture(_) => target.texture == slot,
            ResourceKind::Sampler => target.sampler == slot.map(BindSamplerTarget::Resource),
            _ => false,
        })?;
        let mut globals = self.module.global_variables.iter().map(|(_, global)| global);
        globals.find(|global| global.binding == Some(*binding))
    }

    /// Choices with which the MSL is compiled as it stands: the first module has all the emulations
    /// and workarounds already.
    fn plain_choices(
        &self,
        interface: &Interface,
        first: &Specialization,
    ) -> Result<Specialization> {
        let mut choices = Specialization::default();
        let target = &mut choices.target;
        target.clone_from(&first.target);
        (target.loop_cap, target.table_buffer) = (false, false);
        (target.faulty_centres, target.faulty_compare_level) = (false, false);
        (target.faulty_helper_loads, target.faulty_helper_flow) = (false, false);
        (target.faulty_anisotropy, target.flat_anisotropy) = (false, false);
        (target.faulty_sample_offsets, target.faulty_storage_layers) = (false, false);
        (target.fences_wait, target.limits.uniform_size) = (false, u32::MAX);
        (target.limits.storage_buffers, target.limits.uniform_buffers) = (u32::MAX, u32::MAX);

        let mut kernel = KernelChoices::default();
        for (place, argument) in (0..).zip(&interface.resources) {
            if let ResourceKind::Threadgroup(pointee) = &argument.kind {
                let length = pointee.size.next_multiple_of(16);
                kernel.threadgroup_memory.push((argument.index, length));
            }
            if let Some(global) = self.global(argument)
                && let TypeInner::Image { class: ImageClass::Storage { format, access }, .. } =
                    self.module.types[global.ty].inner
            {
                let image = match access.contains(StorageAccess::LOAD) {
                    true => StorageImage::ReadWrite(format),
                    false => StorageImage::WriteOnly(format),
                };
                let mut traits = TextureTraits::default();
                traits.storage =
                    Some(StorageTraits { image, conversion: None, levels: 1, slices: 1 });
                choices.textures.textures.push((place, traits));
            }
        }
        choices.stage = match interface.stage {
            Stage::Kernel => {
                kernel.threadgroup_size = Some(self.module.entry_points[0].workgroup_size);
                StageChoices::Kernel(kernel)
            }
            Stage::Vertex => {
                let options = LinkOptions { locations: u32::MAX, ..Default::default() };
                let varyings = Varyings::link(interface, &interface.outputs, options);
                let mut vertex = VertexChoices::default();
                vertex.varyings = Some(varyings.map_err(Error::internal)?);
                StageChoices::Vertex(vertex)
            }
            _ => {
                let mut fragment = FragmentChoices::default();
                fragment.samples = first.fragment().samples;
                if interface
                    .outputs
                    .iter()
                    .any(|it| matches!(it.slot, Slot::Color { index: 1, .. }))
                {
                    let blending = Blending::DualSource;
                    fragment.targets = Some(vec![ColorTarget { blending, ..Default::default() }]);
                }
                StageChoices::Fragment(fragment)
            }
        };
        Ok(choices)
    }

    /// Gives each global of the second module the binding of the one that it came from.
    fn rebind(&self, module: &mut Module, layout: &Layout, interface: &Interface) -> Result<()> {
        if let Some(needed) = layout.parameters.iter().find(|it| **it != Parameter::Zero) {
            return Err(Error::internal(format_args!("naga's MSL needs {needed:?}")));
        }
        if layout.status {
            return Err(Error::internal("naga's MSL needs a status buffer"));
        }
        let mut sizes = None;
        for (handle, global) in module.global_variables.iter_mut() {
            let Some(binding) = global.binding else { continue };
            let place = resource_at(layout, binding);
            match place.map(|place| self.global(&interface.resources[place as usize])) {
                Some(Some(first)) => {
                    (global.space, global.binding) = (first.space, first.binding);
                    global.memory_decorations = first.memory_decorations;
                    if global.space == AddressSpace::Handle {
                        let ty = self.module.types[first.ty].clone();
                        global.ty = module.types.insert(ty, NOWHERE);
                    }
                }
                // The host binds neither the sizes nor the second module's parameters, which are zero.
                unbound => {
                    (global.space, global.binding) = (AddressSpace::Private, None);
                    sizes = sizes.or(unbound.map(|_| handle));
                }
            }
        }
        merge_views(module);
        sizes.map_or(Ok(()), |sizes| self.fill_sizes(module, sizes))
    }

    /// MSL has no length of a buffer, so wgpu passes the bytes of each in one more buffer. This fills
    /// that at the start of the shader.
    fn fill_sizes(&self, module: &mut Module, sizes: Handle<GlobalVariable>) -> Result<()> {
        let globals = self.module.global_variables.iter().map(|(_, global)| global);
        let storage = globals.filter(|global| matches!(global.space, AddressSpace::Storage { .. }));
        // The variable ends with the last row of four sizes that is read.
        let words = module.types[module.global_variables[sizes].ty].inner.size(module.to_ctx()) / 4;
        let mut prologue = naga::Block::new();
        for (word, first) in (0..words).zip(storage) {
            let buffer = bound_at(module, first.binding).unwrap_or_else(|| as_words(module, first));
            let ty = module.global_variables[buffer].ty;
            let TypeInner::Array { stride, .. } = module.types[ty].inner else {
                return Err(Error::internal("a storage buffer is no array"));
            };
            let expressions = &mut module.entry_points[0].function.expressions;
            let mut add = |expression| expressions.append(expression, NOWHERE);
            let [sizes, buffer] = [sizes, buffer].map(|it| add(Expression::GlobalVariable(it)));
            let right = add(Expression::Literal(Literal::U32(stride)));
            let left = add(Expression::ArrayLength(buffer));
            let value = add(Expression::Binary { op: naga::BinaryOperator::Multiply, left, right });
            let base = add(Expression::AccessIndex { base: sizes, index: word / 4 });
            let pointer = add(Expression::AccessIndex { base, index: word % 4 });
            prologue.push(Statement::Emit(naga::Range::new_from_bounds(left, pointer)), NOWHERE);
            prologue.push(Statement::Store { pointer, value }, NOWHERE);
        }
        module.entry_points[0].function.body.splice(0..0, prologue);
        Ok(())
    }
}

/// The place among the resources of the argument that a binding is for.
fn resource_at(layout: &Layout, place: ResourceBinding) -> Option<u32> {
    if place.group == layout.buffer_group() {
        let buffer = layout.buffers.iter().find(|buffer| buffer.binding == place.binding)?;
        return Some(buffer.arguments[0].resource);
    }
    if let Some(texture) = layout.textures.iter().find(|it| it.binding == place.binding) {
        return Some(texture.argument.resource);
    }
    match &layout.samplers.iter().find(|sampler| sampler.binding == place.binding)?.source {
        SamplerSource::Argument(argument) => Some(argument.resource),
        SamplerSource::Constant(_) => None,
    }
}

fn bound_at(module: &Module, binding: Option<ResourceBinding>) -> Option<Handle<GlobalVariable>> {
    module.global_variables.fetch_if(|global| binding.is_some() && global.binding == binding)
}

/// Declares a buffer that the second module doesn't reach, since it may still ask for its size.
fn as_words(module: &mut Module, first: &GlobalVariable) -> Handle<GlobalVariable> {
    let mut insert = |inner| module.types.insert(naga::Type { name: None, inner }, NOWHERE);
    let base = insert(TypeInner::Scalar(naga::Scalar::U32));
    let ty = insert(TypeInner::Array { base, size: naga::ArraySize::Dynamic, stride: 4 });
    module.global_variables.append(GlobalVariable { ty, ..first.clone() }, NOWHERE)
}

/// Tombac may want several views of a texture, such as one to sample and one to ask for its size.
/// The host binds one, so the first stands in for the others.
fn merge_views(module: &mut Module) {
    let globals = module.global_variables.iter();
    let merged: Vec<_> = globals
        .map(|(handle, global)| bound_at(module, global.binding).unwrap_or(handle))
        .collect();
    for (_, expression) in module.entry_points[0].function.expressions.iter_mut() {
        if let Expression::GlobalVariable(global) = expression {
            *global = merged[global.index()];
        }
    }
}

/// naga names a varying for its location, as in `user(loc2)`, and Tombac numbers varyings in their order. That
/// differs where a fragment shader skips some.
fn relocate_varyings(module: &mut Module, layout: &Layout) {
    let entry_point = &mut module.entry_points[0];
    if entry_point.stage != naga::ShaderStage::Fragment {
        return;
    }
    for argument in &mut entry_point.function.arguments {
        if let Some(Binding::Location { location, .. }) = &mut argument.binding
            && let Some(varying) = layout.varyings.iter().find(|it| it.location == *location)
            && let Meaning::Named(name) = &varying.meaning
            && let Ok(first) = name.trim_matches(|letter: char| !letter.is_ascii_digit()).parse()
        {
            *location = first;
        }
    }
}
