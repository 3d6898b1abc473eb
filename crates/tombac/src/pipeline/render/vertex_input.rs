//! The attributes that a vertex function reads, and who fetches each: the adapter or the shader.

use tombac_msl::runtime::{Attribute, AttributeEncoding, AttributeSource, AttributeStep};
use tombac_msl::{EntryPoint, Slot, Variable};

use super::descriptor::{
    VertexAttributeDescriptor, VertexBufferLayoutDescriptor, VertexDescriptor, VertexFormat,
    VertexStepFunction,
};
use super::program::VertexFeed;
use crate::base::error::{Error, Result, ensure};
use crate::pipeline::entries::MAX_BUFFERS;

/// The vertices or indices of a draw, and its instances. Neither run goes past `u32::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VertexRange {
    pub first: u32,
    pub count: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    pub base_instance: u32,
    pub instances: u32,
}

impl VertexRange {
    pub const EMPTY: Self =
        Self { first: 0, count: 0, base_vertex: 0, base_instance: 0, instances: 0 };

    /// The `[[instance_id]]` of each instance.
    pub fn instance_ids(&self) -> std::ops::Range<u32> {
        self.base_instance..self.base_instance + self.instances
    }

    /// Checks the counts of a draw call.
    #[inline]
    pub fn new(
        [first, count]: [usize; 2],
        base_vertex: isize,
        [base_instance, instances]: [usize; 2],
    ) -> Result<Self> {
        let fits = |start: usize, count| {
            start.checked_add(count).is_some_and(|end| end <= u32::MAX as usize)
        };
        ensure!(
            fits(first, count)
                && fits(base_instance, instances)
                && i32::try_from(base_vertex).is_ok(),
            "vertices, indices and instances must be numbered in 32 bits"
        );
        let [first, count, base_instance, instances] =
            [first, count, base_instance, instances].map(|number| number as u32);
        Ok(Self { first, count, base_vertex: base_vertex as i32, base_instance, instances })
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0 || self.instances == 0
    }
}

/// The buffers that a vertex function's attributes lie in.
pub(crate) struct VertexInput(Vec<Stream>);

/// One buffer of attributes.
struct Stream {
    index: u32,
    stride: u32,
    step: AttributeStep,
    /// The bytes from the start of an element to the end of its last attribute.
    span: u64,
    fields: Vec<Field>,
}

/// Where one attribute is in an element of its buffer.
pub(crate) struct Field {
    attribute: u32,
    format: VertexFormat,
    pub encoding: AttributeEncoding,
    pub offset: u32,
}

/// A buffer that the adapter fetches attributes from.
pub(crate) struct NativeStream {
    /// Its index in the argument table.
    pub index: u32,
    stride: u64,
    step_mode: wgpu::VertexStepMode,
    attributes: Vec<wgpu::VertexAttribute>,
}

impl NativeStream {
    pub fn layout(&self) -> wgpu::VertexBufferLayout<'_> {
        let Self { stride: array_stride, step_mode, ref attributes, .. } = *self;
        wgpu::VertexBufferLayout { array_stride, step_mode, attributes }
    }
}

impl VertexInput {
    /// Checks a descriptor against the attributes that `function` reads.
    pub fn new(function: &EntryPoint, descriptor: Option<&VertexDescriptor>) -> Result<Self> {
        let mut streams: Vec<Stream> = Vec::new();
        for input in function.used_inputs() {
            let Slot::Attribute(attribute) = input.slot else { continue };
            let descriptor = descriptor.ok_or_else(|| {
                Error::invalid(
                    "the vertex function has input attributes but no vertex descriptor was set",
                )
            })?;
            let (field, index) = Field::new(input, attribute, &descriptor.attributes)?;
            let place = match streams.iter().position(|stream| stream.index == index) {
                Some(place) => place,
                None => {
                    streams.push(Stream::new(index, &descriptor.layouts[index as usize])?);
                    streams.len() - 1
                }
            };
            let stream = &mut streams[place];
            stream.span =
                stream.span.max(u64::from(field.offset) + u64::from(field.encoding.size()));
            stream.fields.push(field);
        }
        Ok(Self(streams))
    }

    /// Whether the shader needs a draw's base instance to find an attribute.
    pub fn needs_base_instance(&self) -> bool {
        self.0.iter().any(|stream| matches!(stream.step, AttributeStep::Instances(2..)))
    }

    /// Whether the attribute with an index differs between the vertices of an instance.
    pub fn is_per_vertex(&self, attribute: u32) -> bool {
        let streams = self.0.iter().filter(|stream| stream.step == AttributeStep::Vertex);
        streams.flat_map(|stream| &stream.fields).any(|field| field.attribute == attribute)
    }

    /// Divides the attributes between the adapter and the shader. If `misaligned`, buffers may be
    /// bound at any byte.
    pub fn divide(
        &self,
        limits: &wgpu::Limits,
        feed: VertexFeed,
        misaligned: bool,
    ) -> (Vec<Attribute>, Vec<NativeStream>) {
        let (mut attributes, mut natives) = (Vec::new(), Vec::new());
        let mut location = 0;
        for &Stream { index, stride, step, ref fields, .. } in &self.0 {
            let step_mode = match (step, feed) {
                (_, VertexFeed::Prepass { .. }) => None,
                (AttributeStep::Vertex, VertexFeed::Vertices) => Some(wgpu::VertexStepMode::Vertex),
                (AttributeStep::Constant | AttributeStep::Instances(1), _) => {
                    Some(wgpu::VertexStepMode::Instance)
                }
                _ => None,
            };
            let longest = limits.max_vertex_buffer_array_stride;
            let is_fetchable = step_mode.is_some()
                && !misaligned
                && stride % 4 == 0
                && stride <= longest
                && natives.len() < limits.max_vertex_buffers as usize;
            let room = if stride == 0 { longest } else { stride };

            let mut fetched = Vec::new();
            for &Field { attribute, format, encoding, offset } in fields {
                let size = encoding.size();
                let fits = offset % size.min(4) == 0 && offset.saturating_add(size) <= room;
                let has_location = location < limits.max_vertex_attributes;
                let source = match format.native().filter(|_| is_fetchable && fits && has_location)
                {
                    Some(format) => {
                        let (offset, shader_location) = (offset.into(), location);
                        fetched.push(wgpu::VertexAttribute { format, offset, shader_location });
                        location += 1;
                        AttributeSource::Location(shader_location)
                    }
                    None => {
                        let align = if misaligned { 1 } else { 4 };
                        AttributeSource::Buffer { index, offset, stride, step, align }
                    }
                };
                attributes.push(Attribute { index: attribute, encoding, source });
            }
            if let Some(step_mode) = step_mode.filter(|_| !fetched.is_empty()) {
                let stride = stride.into();
                natives.push(NativeStream { index, stride, step_mode, attributes: fetched });
            }
        }
        (attributes, natives)
    }

    /// Checks that the buffers hold what a draw reads, as far as is known without its indices.
    /// `bound` gives the offset and the length of the buffer at an index, and `range` is empty if
    /// only the GPU knows it. Says whether one is bound at an offset that is no multiple of 4.
    #[inline(always)]
    pub fn check(
        &self,
        bound: impl Fn(u32) -> Option<(u64, u64)>,
        range: &VertexRange,
        is_indexed: bool,
    ) -> Result<bool> {
        let mut misaligned = false;
        for &Stream { index, stride, step, span, .. } in &self.0 {
            let (offset, length) = bound(index).ok_or_else(|| {
                Error::invalid(format!(
                    "missing buffer binding at index {index} for vertex attributes"
                ))
            })?;
            let last = match step {
                _ if range.is_empty() => 0,
                AttributeStep::Vertex if !is_indexed => range.first + (range.count - 1),
                AttributeStep::Instances(rate) => {
                    range.base_instance + (range.instances - 1) / rate
                }
                _ => 0,
            };
            let needed = u64::from(last) * u64::from(stride) + span;
            ensure!(
                offset + needed <= length,
                "the vertex buffer at index {index} with offset({offset}) and length({length}) is \
                 too short: the draw reads {needed} bytes of attributes from it"
            );
            misaligned |= offset % 4 != 0;
        }
        Ok(misaligned)
    }

    /// A bit for each index of the vertex table that attributes are read from.
    pub fn index_bits(&self) -> u32 {
        self.0.iter().fold(0, |bits, stream| bits | 1 << stream.index)
    }
}

impl Field {
    /// Also gives the index of its buffer.
    pub fn new(
        input: &Variable,
        attribute: u32,
        described: &[VertexAttributeDescriptor],
    ) -> Result<(Self, u32)> {
        let name = &input.name;
        let described = described.get(attribute as usize).copied().unwrap_or_default();
        let (format, index) = (described.format, described.buffer_index);
        let encoding = format.encoding().ok_or_else(|| {
            Error::invalid(format!(
                "vertex attribute `{name}`({attribute}) is missing from the vertex descriptor"
            ))
        })?;
        ensure!(
            input.scalar.is_float() || !encoding.decoded().is_float(),
            "cannot convert vertex attribute `{name}`({attribute}) from {format} to {}",
            input.type_name()
        );
        ensure!(
            index < MAX_BUFFERS,
            "the buffer index({index}) of vertex attribute {attribute} must be < {MAX_BUFFERS}"
        );
        let offset = narrow(described.offset, "offset of a vertex attribute")?;
        Ok((Self { attribute, format, encoding, offset }, index as u32))
    }
}

impl Stream {
    fn new(index: u32, layout: &VertexBufferLayoutDescriptor) -> Result<Self> {
        let rate = narrow(layout.step_rate, "step rate of a vertex buffer")?;
        let mut stride = narrow(layout.stride, "stride of a vertex buffer")?;
        let step = match layout.step_function {
            VertexStepFunction::Constant => {
                stride = 0;
                AttributeStep::Constant
            }
            VertexStepFunction::PerVertex => {
                ensure!(rate == 1, "the step rate({rate}) of per-vertex buffer {index} must be 1");
                AttributeStep::Vertex
            }
            VertexStepFunction::PerInstance => {
                ensure!(rate > 0, "the step rate of per-instance buffer {index} must not be 0");
                AttributeStep::Instances(rate)
            }
        };
        ensure!(
            stride > 0 || step == AttributeStep::Constant,
            "an attribute references the buffer at index {index}, which has no stride"
        );
        Ok(Self { index, stride, step, span: 0, fields: Vec::new() })
    }
}

fn narrow(value: usize, name: &str) -> Result<u32> {
    ensure!(i32::try_from(value).is_ok(), "the {name} ({value}) must be less than 2^31");
    Ok(value as u32)
}
