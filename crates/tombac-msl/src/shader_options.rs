//! The choices that WGSL bakes into a shader and MSL leaves to the host.

use naga::{ScalarKind, StorageFormat};

use crate::contract::{
    KernelChoices, Specialization, StageChoices, StorageImage, StorageTraits, TextureTraits,
};
use crate::interface::{Interface, Resource, ResourceKind};
use crate::problem::{Problem, Result};
use crate::texture::{TextureAccess, TextureType};

/// What MSL leaves open and WGSL doesn't. The default suits any WebGPU implementation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ShaderOptions {
    /// The threads of a kernel's threadgroup. `None` is 64 in a row, or as many as the kernel
    /// allows. The module's workgroup may be this flattened; dispatch whole threadgroups.
    pub threadgroup_size: Option<[u32; 3]>,
    /// The bytes of `[[threadgroup(n)]]` arguments, as pairs of `n` and length. One that isn't
    /// listed has an element for each thread.
    pub threadgroup_memory: Vec<(u32, u32)>,
    /// The formats of written `[[texture(n)]]` arguments, as pairs of `n` and format. One that
    /// isn't listed is `rgba8unorm` or has four 32-bit integers; if it is also read, it has one
    /// 32-bit component.
    pub texture_formats: Vec<(u32, StorageFormat)>,
    /// Whether `half` is WGSL's `f16`. Otherwise it is an `f32` that is rounded.
    pub float16: bool,
    /// The width of the adapter's subgroups, if the shader may use them. A SIMD-group has 32 lanes
    /// all the same.
    pub subgroup_width: Option<u32>,
}

impl ShaderOptions {
    pub(crate) fn specialization(&self, interface: &Interface) -> Result<Specialization> {
        if let Some(width) = self.subgroup_width.filter(|it| !it.is_power_of_two() || *it < 4) {
            let message = format!("the subgroup width, {width}, is not a power of two from 4 up");
            return Err(Problem::error(interface.span, message));
        }
        let mut choices = Specialization::default();
        choices.target.float16 = self.float16;
        choices.target.subgroup_widths = self.subgroup_width.map(|width| width..=width);
        choices.target.forced_fast_math = true;
        choices.stage = StageChoices::Kernel(KernelChoices {
            threadgroup_size: self.threadgroup_size,
            threadgroup_memory: self.threadgroup_memory.clone(),
            ..KernelChoices::default()
        });
        for (place, resource) in (0..).zip(&interface.resources) {
            if let ResourceKind::Texture(ty) = resource.kind
                && resource.usage.written
                && let Some((_, format)) =
                    self.texture_formats.iter().rfind(|(index, _)| *index == resource.index)
            {
                let storage = Some(storage(interface, resource, ty, *format)?);
                choices
                    .textures
                    .textures
                    .push((place, TextureTraits { storage, ..Default::default() }));
            }
        }
        Ok(choices)
    }
}

fn storage(
    interface: &Interface,
    resource: &Resource,
    ty: TextureType,
    format: StorageFormat,
) -> Result<StorageTraits> {
    let stored = naga::Scalar::from(format);
    let suits = match stored.kind {
        ScalarKind::Float => ty.scalar.is_float(),
        kind => ty.scalar.is_integer() && ty.scalar.is_signed() == (kind == ScalarKind::Sint),
    };
    if !suits || stored.width != 4 {
        let (name, scalar) = (&resource.name, ty.scalar.name());
        let message = format!("'{name}', a {scalar} texture, can't be written as {format:?}");
        return Err(Problem::error(interface.span, message));
    }
    let is_read = ty.access == TextureAccess::ReadWrite && resource.usage.read;
    let image = if is_read { StorageImage::ReadWrite } else { StorageImage::WriteOnly }(format);
    Ok(StorageTraits { image, ..StorageTraits::assumed(ty.scalar, is_read) })
}
