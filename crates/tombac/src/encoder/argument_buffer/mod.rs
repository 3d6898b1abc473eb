//! Argument encoders, which put buffers, textures, samplers and constants in an argument buffer.

mod layout;
mod residency;

use std::ffi::c_void;
use std::fmt;

use bytemuck::Pod;

pub use layout::ArgumentDescriptor;
use layout::{Entry, Layout};
pub(crate) use residency::residency_methods;
pub use residency::{Resource, ResourceUsage};

use crate::base::data_type::DataType;
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::pipeline::library::Function;
use crate::resource::buffer::Buffer;
use crate::resource::handles::Handles;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// Writes the members of a struct with `[[id(n)]]` attributes into a buffer.
///
/// As in Metal, the buffer doesn't keep what it refers to alive.
///
/// ```
/// use tombac::{CompileOptions, Device, StorageMode};
///
/// let device = Device::system_default()?;
/// let source = "struct Job { device float* out [[id(0)]]; float value [[id(1)]]; };
///     kernel void fill(constant Job& job [[buffer(0)]]) { *job.out = job.value; }";
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let mut encoder = library.new_function("fill")?.new_argument_encoder(0)?;
///
/// let job = device.new_buffer(encoder.encoded_length(), StorageMode::Shared)?;
/// let out = device.new_buffer(4, StorageMode::Shared)?;
/// encoder.set_argument_buffer(&job, 0)?;
/// encoder.set_buffer(0, &out, 0)?;
/// encoder.set_constant(1, &[2.5f32])?;
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLArgumentEncoder")]
pub struct ArgumentEncoder {
    device: Device,
    layout: Layout,
    destination: Option<(Buffer, usize)>,
}

impl Function {
    /// An encoder for the argument buffer that the function takes at `[[buffer(index)]]`.
    #[doc(alias = "newArgumentEncoderWithBufferIndex")]
    pub fn new_argument_encoder(&self, index: usize) -> Result<ArgumentEncoder> {
        let layout = Layout::of_argument(self.entry_point()?, index)?;
        Ok(ArgumentEncoder { device: self.device().clone(), layout, destination: None })
    }
}

impl Device {
    /// An encoder for the struct that has the given members, in the order of their indices.
    #[doc(alias = "newArgumentEncoderWithArguments")]
    pub fn new_argument_encoder(
        &self,
        arguments: &[ArgumentDescriptor],
    ) -> Result<ArgumentEncoder> {
        let layout = Layout::of_descriptors(arguments)?;
        Ok(ArgumentEncoder { device: self.clone(), layout, destination: None })
    }
}

impl ArgumentEncoder {
    /// The device that it encodes for.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The bytes of one struct.
    pub fn encoded_length(&self) -> usize {
        self.layout.size
    }

    /// What the struct's offset must be a multiple of.
    pub fn alignment(&self) -> usize {
        self.layout.alignment
    }

    /// Chooses the struct that later calls write: the one at `offset` in `buffer`.
    pub fn set_argument_buffer(&mut self, buffer: &Buffer, offset: usize) -> Result<()> {
        let alignment = self.alignment();
        self.device.ensure_owns(buffer.device(), "argument buffer")?;
        ensure!(
            offset.is_multiple_of(alignment),
            "offset({offset}) must be a multiple of {alignment}"
        );
        buffer.ensure_span("offset", offset, self.encoded_length())?;
        self.destination = Some((buffer.clone(), offset));
        Ok(())
    }

    /// Chooses one of an array of structs that starts at `start_offset` in `buffer`.
    pub fn set_argument_buffer_element(
        &mut self,
        buffer: &Buffer,
        start_offset: usize,
        element: usize,
    ) -> Result<()> {
        let offset = start_offset.saturating_add(element.saturating_mul(self.encoded_length()));
        self.set_argument_buffer(buffer, offset)
    }

    /// Points the member with `[[id(index)]]` at a buffer from `offset` on, or makes it null.
    pub fn set_buffer<'a>(
        &mut self,
        index: usize,
        buffer: impl Into<Option<&'a Buffer>>,
        offset: usize,
    ) -> Result<()> {
        let Some(buffer) = buffer.into() else {
            return self.set_handle(index, DataType::Pointer, 0);
        };
        self.device.ensure_owns(buffer.device(), "buffer")?;
        buffer.ensure_span("offset", offset, 0)?;
        let too_far = |_| Error::unsupported("an offset of 4 GiB or more in an argument buffer");
        let offset = u32::try_from(offset).map_err(too_far)?;
        let handle = Handles::of(&self.device).buffers.handle(buffer.downgrade(), offset);
        self.set_handle(index, DataType::Pointer, handle)
    }

    /// Sets the texture with `[[id(index)]]`, or makes it null.
    pub fn set_texture<'a>(
        &mut self,
        index: usize,
        texture: impl Into<Option<&'a Texture>>,
    ) -> Result<()> {
        let Some(texture) = texture.into() else {
            return self.set_handle(index, DataType::Texture, 0);
        };
        self.device.ensure_owns(texture.device(), "texture")?;
        let handle = Handles::of(&self.device).textures.handle(texture.downgrade(), 0);
        self.set_handle(index, DataType::Texture, handle)
    }

    /// Sets the sampler with `[[id(index)]]`, or makes it null.
    pub fn set_sampler_state<'a>(
        &mut self,
        index: usize,
        sampler: impl Into<Option<&'a SamplerState>>,
    ) -> Result<()> {
        let Some(sampler) = sampler.into() else {
            return self.set_handle(index, DataType::Sampler, 0);
        };
        self.device.ensure_owns(sampler.device(), "sampler")?;
        let handle = Handles::of(&self.device).samplers.handle(sampler.downgrade(), 0);
        self.set_handle(index, DataType::Sampler, handle)
    }

    /// Copies `data` to the constant with `[[id(index)]]`, and on to those that follow it.
    pub fn set_constant<T: Pod>(&mut self, index: usize, data: &[T]) -> Result<()> {
        let (offset, length) = (self.constant(index)?, size_of_val(data));
        let room = self.encoded_length() - offset;
        ensure!(length <= room, "length({length}) must be <= {room}, the rest of the struct");
        self.write(offset, data)
    }

    /// The CPU's address of the constant with `[[id(index)]]`; see [`Buffer::contents`].
    #[doc(alias = "constantDataAtIndex")]
    pub fn constant_data(&self, index: usize) -> Result<*mut c_void> {
        let (offset, (buffer, start)) = (self.constant(index)?, self.destination()?);
        ensure!(!buffer.contents().is_null(), "the CPU can't reach a Private argument buffer");
        Ok(buffer.contents().wrapping_byte_add(start + offset))
    }

    /// An encoder for the argument buffer that the pointer with `[[id(index)]]` points to.
    #[doc(alias = "newArgumentEncoderForBufferAtIndex")]
    pub fn new_argument_encoder_for_buffer(&self, index: usize) -> Result<Self> {
        let layout = self.layout.pointed_to(self.entry_of(index, DataType::Pointer)?)?;
        Ok(Self { device: self.device.clone(), layout, destination: None })
    }

    fn set_handle(&self, index: usize, kind: DataType, handle: u64) -> Result<()> {
        self.write(self.entry_of(index, kind)?.offset, &[handle])
    }

    fn entry_of(&self, index: usize, kind: DataType) -> Result<Entry> {
        let entry = self.layout.entry(index)?;
        ensure!(
            entry.data_type == kind,
            "the member with id({index}) is a {}, not a {kind}",
            entry.data_type
        );
        Ok(entry)
    }

    fn constant(&self, index: usize) -> Result<usize> {
        let Entry { data_type, offset } = self.layout.entry(index)?;
        ensure!(
            !matches!(data_type, DataType::Pointer | DataType::Texture | DataType::Sampler),
            "the member with id({index}) is a {data_type}, not a constant"
        );
        Ok(offset)
    }

    fn destination(&self) -> Result<&(Buffer, usize)> {
        self.destination.as_ref().ok_or_else(|| Error::invalid("no argument buffer is set"))
    }

    fn write<T: Pod>(&self, offset: usize, data: &[T]) -> Result<()> {
        let (buffer, start) = self.destination()?;
        buffer.write(start + offset, data)
    }
}

impl fmt::Debug for ArgumentEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArgumentEncoder")
            .field("encoded_length", &self.encoded_length())
            .finish_non_exhaustive()
    }
}
