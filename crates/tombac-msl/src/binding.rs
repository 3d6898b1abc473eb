//! What a host other than Tombac's runtime binds to run a shader.

use crate::contract::{DrawParameter, FIRST_FETCH_TEXTURE, Layout, Parameter, SamplerSource};
use crate::interface::Interface;
use crate::problem::{Problem, Result};
use crate::texture::ConstSampler;

/// One `@group` and `@binding` of a [`Shader`](crate::Shader). The module's global variable there
/// has its type.
///
/// A vertex function or kernel has its buffers in group 0 and its textures and samplers in group 1.
/// A fragment function has groups 2 and 3, so that the two stages fit one pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// Its group.
    pub group: u32,
    /// Its number in the group.
    pub binding: u32,
    /// What belongs there.
    pub bound: Bound,
}

/// What belongs at a [`Binding`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The buffer, texture or sampler at this place in [`Interface::resources`]. One that is unused
    /// has no binding, and a texture may have several.
    Resource(usize),
    /// A sampler with the state that the source declares. Where that is `coord::pixel` or
    /// `mirror_clamp_to_edge`, the shader does the work, and the sampler clamps to the edge.
    Sampler(ConstSampler),
    /// A copy of this colour attachment, for framebuffer fetch.
    Attachment(u32),
    /// A uniform buffer that holds these 32-bit words, padded to a multiple of 16 bytes.
    Values(Vec<HostValue>),
}

/// A word that a shader can't find out for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HostValue {
    /// Zero, which keeps a driver from reordering arithmetic.
    Zero,
    /// The draw's base vertex, or its first vertex if it has no indices.
    BaseVertex,
    /// The draw's first instance.
    BaseInstance,
    /// The samples of a pixel.
    SampleCount,
}

/// The bindings of a shader, unless running it takes more than binding things.
pub(crate) fn list(interface: &Interface, layout: &Layout) -> Result<Vec<Binding>> {
    let refuse =
        |what| Problem::unsupported(interface.span, format!("{what} outside Tombac's runtime"));
    if layout.prepass.is_some() {
        return Err(refuse("a vertex function that writes to a resource or returns nothing"));
    }
    let values = layout.parameters.iter().map(|parameter| match parameter {
        Parameter::Zero => Ok(HostValue::Zero),
        Parameter::Draw(DrawParameter::BaseVertex) => Ok(HostValue::BaseVertex),
        Parameter::Draw(DrawParameter::BaseInstance) => Ok(HostValue::BaseInstance),
        Parameter::Draw(DrawParameter::SampleCount) => Ok(HostValue::SampleCount),
        Parameter::Draw(DrawParameter::KeptStencil) => Err(refuse("a [[stencil]] output")),
        Parameter::BufferDistance { .. } => Err(refuse("comparing pointers into two buffers")),
        _ => Err(refuse("a function that depends on the state of its pass")),
    });
    let values = values.collect::<Result<Vec<_>>>()?;

    let buffers = layout.buffers.iter().flat_map(|buffer| {
        buffer.arguments.iter().map(|it| (buffer.binding, Bound::Resource(it.resource as usize)))
    });
    let values = (!values.is_empty()).then_some((Layout::PARAMETER_BINDING, Bound::Values(values)));
    let textures = layout.textures.iter().map(|texture| {
        let place = texture.argument.resource as usize;
        let bound = match place < interface.resources.len() {
            true => Bound::Resource(place),
            false => Bound::Attachment(texture.argument.index - FIRST_FETCH_TEXTURE),
        };
        (texture.binding, bound)
    });
    let samplers = layout.samplers.iter().map(|sampler| match &sampler.source {
        SamplerSource::Argument(slot) => (sampler.binding, Bound::Resource(slot.resource as usize)),
        SamplerSource::Constant(state) => (sampler.binding, Bound::Sampler(*state)),
    });
    let within = |group| move |(binding, bound)| Binding { group, binding, bound };
    let buffers = buffers.chain(values).map(within(layout.buffer_group()));
    Ok(buffers.chain(textures.chain(samplers).map(within(layout.texture_group()))).collect())
}
