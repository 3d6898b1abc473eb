//! How a kernel's `[[stage_in]]` lies in buffers.

use tombac_msl::runtime::{GridStep, KernelAttribute};
use tombac_msl::{EntryPoint, Scalar, Slot};

use crate::base::enumeration::metal_enum;
use crate::base::error::{Error, Result, ensure};
use crate::pipeline::entries::MAX_BUFFERS;
use crate::pipeline::render::AttributeField;
use crate::pipeline::render::descriptor::{IndexType, VertexAttributeDescriptor};

metal_enum! {
    /// Which element of its buffer a thread of a kernel reads. All but `Constant` count from the
    /// origin of the stage-in region.
    #[doc(alias = "MTLStepFunction")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum StepFunction {
        /// The first.
        #[default]
        Constant = 0,
        /// That of its position along x.
        ThreadPositionInGridX = 5,
        /// That of its position along y.
        ThreadPositionInGridY = 6,
        /// The one that the index buffer has for its position along x.
        ThreadPositionInGridXIndexed = 7,
        /// The one that the index buffer has for its position along y.
        ThreadPositionInGridYIndexed = 8,
    }
}

/// How the elements of one buffer of a kernel's attributes follow each other.
#[doc(alias = "MTLBufferLayoutDescriptor")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferLayoutDescriptor {
    /// The bytes from one element to the next.
    pub stride: usize,
    /// When to advance.
    pub step_function: StepFunction,
    /// How many positions share an element; 1 by default.
    pub step_rate: usize,
}

impl BufferLayoutDescriptor {
    /// A layout with a step rate of 1.
    pub const fn new(stride: usize, step_function: StepFunction) -> Self {
        Self { stride, step_function, step_rate: 1 }
    }
}

impl Default for BufferLayoutDescriptor {
    fn default() -> Self {
        Self::new(0, StepFunction::Constant)
    }
}

/// Where the members of a kernel's `[[stage_in]]` come from.
#[doc(alias = "MTLStageInputOutputDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StageInputOutputDescriptor {
    /// The attributes, by `[[attribute(n)]]`. Their formats are those of vertex attributes.
    #[doc(alias = "MTLAttributeDescriptor", alias = "MTLAttributeFormat")]
    pub attributes: [VertexAttributeDescriptor; MAX_BUFFERS],
    /// The layouts, by buffer index.
    pub layouts: [BufferLayoutDescriptor; MAX_BUFFERS],
    /// Where in the buffer table the indexed step functions find their indices.
    pub index_buffer_index: usize,
    /// The type of those.
    pub index_type: IndexType,
}

impl Default for StageInputOutputDescriptor {
    fn default() -> Self {
        let (attributes, layouts) = Default::default();
        Self { attributes, layouts, index_buffer_index: 0, index_type: IndexType::UInt16 }
    }
}

/// Checks a descriptor against the attributes that `kernel` reads, and gives their sources.
pub(crate) fn attributes(
    kernel: &EntryPoint,
    descriptor: Option<&StageInputOutputDescriptor>,
) -> Result<Vec<KernelAttribute>> {
    let mut attributes = Vec::new();
    for input in kernel.used_inputs() {
        let Slot::Attribute(index) = input.slot else { continue };
        let descriptor = descriptor.ok_or_else(|| {
            Error::invalid("the kernel has input attributes but no stage input descriptor was set")
        })?;
        let (AttributeField { encoding, offset, .. }, buffer) =
            AttributeField::new(input, index, &descriptor.attributes)?;
        let (stride, step) = descriptor.stepping(buffer as usize)?;
        attributes.push(KernelAttribute { index, encoding, buffer, offset, stride, step });
    }
    Ok(attributes)
}

impl StageInputOutputDescriptor {
    /// The stride and the step of the buffer at `index`.
    fn stepping(&self, index: usize) -> Result<(u32, Option<GridStep>)> {
        let BufferLayoutDescriptor { stride, step_function, step_rate } = self.layouts[index];
        let (axis, is_indexed) = match step_function {
            StepFunction::Constant => return Ok((0, None)),
            StepFunction::ThreadPositionInGridX => (0, false),
            StepFunction::ThreadPositionInGridY => (1, false),
            StepFunction::ThreadPositionInGridXIndexed => (0, true),
            StepFunction::ThreadPositionInGridYIndexed => (1, true),
        };
        ensure!(
            [stride, step_rate].iter().all(|value| (1..1 << 31).contains(value)),
            "the stride({stride}) and step rate({step_rate}) of buffer {index} must be from 1 to 2^31"
        );
        let index_buffer = self.index_buffer_index;
        ensure!(
            index_buffer < MAX_BUFFERS,
            "index_buffer_index({index_buffer}) must be < {MAX_BUFFERS}"
        );
        let scalar = if self.index_type == IndexType::UInt16 { Scalar::U16 } else { Scalar::U32 };
        let indices = is_indexed.then_some((index_buffer as u32, scalar));
        Ok((stride as u32, Some(GridStep { axis, rate: step_rate as u32, indices })))
    }
}
