//! Argument encoders.

use tombac_foundation::prelude::*;

use super::library::Function;
use super::resource::{Buffer, SamplerState, Texture};
use super::types::*;
use super::{Device, Result};

#[objc("@interface MTLArgumentDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct ArgumentDescriptor {
    #[objc("@property NSUInteger index")]
    index: Property<usize>,
    #[objc("@property MTLDataType dataType")]
    data_type: Property<MTLDataType>,
    #[objc("@property NSUInteger arrayLength")]
    array_length: Property<usize>,
    #[objc("@property MTLBindingAccess access")]
    access: Property<MTLBindingAccess>,
    #[objc("@property MTLTextureType textureType", default = MTLTextureType::_2D)]
    texture_type: Property<MTLTextureType>,
    #[objc("@property NSUInteger constantBlockAlignment")]
    constant_block_alignment: Property<usize>,
}

#[objc]
impl ArgumentDescriptor {
    #[objc("+ (MTLArgumentDescriptor *)argumentDescriptor")]
    fn new() -> Self {
        Self::default()
    }

    fn to_tombac(&self) -> Result<tombac::ArgumentDescriptor> {
        let mut raw =
            tombac::ArgumentDescriptor::new(self.index.get(), self.data_type.get().try_into()?);
        raw.array_length = self.array_length.get();
        raw.access = self.access.get().try_into()?;
        raw.texture_type = self.texture_type.get().try_into()?;
        raw.constant_block_alignment = self.constant_block_alignment.get();
        Ok(raw)
    }
}

#[objc("@protocol MTLArgumentEncoder <NSObject>")]
pub struct ArgumentEncoder {
    raw: Mutex<tombac::ArgumentEncoder>,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
}

#[objc]
impl Device {
    #[objc(
        "- (id<MTLArgumentEncoder>)newArgumentEncoderWithArguments:\
         (NSArray<MTLArgumentDescriptor *> *)arguments"
    )]
    fn new_argument_encoder(
        this: &Instance<Self>,
        arguments: Vec<Ref<ArgumentDescriptor>>,
    ) -> Result<ArgumentEncoder> {
        let arguments = arguments.iter().map(|it| it.to_tombac()).collect::<Result<Vec<_>>>()?;
        Ok(ArgumentEncoder::new(this, this.raw.new_argument_encoder(&arguments)?))
    }
}

#[objc]
impl Function {
    #[objc("- (id<MTLArgumentEncoder>)newArgumentEncoderWithBufferIndex:(NSUInteger)index")]
    fn new_argument_encoder(&self, index: usize) -> Result<ArgumentEncoder> {
        Ok(ArgumentEncoder::new(&self.device, self.raw.new_argument_encoder(index)?))
    }
}

readonly_properties! { ArgumentEncoder as encoder:
    "NSUInteger encodedLength" encoded_length: usize = encoder.raw.lock().encoded_length();
    "NSUInteger alignment" alignment: usize = encoder.raw.lock().alignment();
}

#[objc]
impl ArgumentEncoder {
    fn new(device: &Instance<Device>, raw: tombac::ArgumentEncoder) -> Self {
        Self { raw: Mutex::new(raw), device: device.retain(), label: Property::default() }
    }

    #[objc("- (void)setArgumentBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset")]
    fn set_argument_buffer(&self, buffer: Option<&Buffer>, offset: usize) -> Result {
        self.set_argument_buffer_element(buffer, offset, 0)
    }

    /// Programs pass nil when they have finished encoding.
    #[objc(
        "- (void)setArgumentBuffer:(id<MTLBuffer>)buffer startOffset:(NSUInteger)offset \
         arrayElement:(NSUInteger)element"
    )]
    fn set_argument_buffer_element(
        &self,
        buffer: Option<&Buffer>,
        offset: usize,
        element: usize,
    ) -> Result {
        let Some(buffer) = buffer else { return Ok(()) };
        Ok(self.raw.lock().set_argument_buffer_element(&buffer.raw, offset, element)?)
    }

    #[objc(
        "- (void)setBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
         atIndex:(NSUInteger)index"
    )]
    fn set_buffer(&self, buffer: Option<&Buffer>, offset: usize, index: usize) -> Result {
        Ok(self.raw.lock().set_buffer(index, buffer.map(|it| &it.raw), offset)?)
    }

    #[objc(
        "- (void)setBuffers:(const id<MTLBuffer> *)buffers offsets:(const NSUInteger *)offsets \
         withRange:(NSRange)range"
    )]
    fn set_buffers(
        &self,
        #[count(range.length)] buffers: Vec<Option<&Buffer>>,
        #[count(range.length)] offsets: &[usize],
        range: NSRange,
    ) -> Result {
        let mut entries = buffers.into_iter().zip(offsets).zip(indices(range));
        entries.try_for_each(|((buffer, &offset), index)| self.set_buffer(buffer, offset, index))
    }

    #[objc("- (void)setTexture:(id<MTLTexture>)texture atIndex:(NSUInteger)index")]
    fn set_texture(&self, texture: Option<&Texture>, index: usize) -> Result {
        Ok(self.raw.lock().set_texture(index, texture.map(|it| &it.raw))?)
    }

    #[objc("- (void)setTextures:(const id<MTLTexture> *)textures withRange:(NSRange)range")]
    fn set_textures(
        &self,
        #[count(range.length)] textures: Vec<Option<&Texture>>,
        range: NSRange,
    ) -> Result {
        let mut entries = textures.into_iter().zip(indices(range));
        entries.try_for_each(|(texture, index)| self.set_texture(texture, index))
    }

    #[objc("- (void)setSamplerState:(id<MTLSamplerState>)sampler atIndex:(NSUInteger)index")]
    fn set_sampler(&self, sampler: Option<&SamplerState>, index: usize) -> Result {
        Ok(self.raw.lock().set_sampler_state(index, sampler.map(|it| &it.raw))?)
    }

    #[objc(
        "- (void)setSamplerStates:(const id<MTLSamplerState> *)samplers withRange:(NSRange)range"
    )]
    fn set_samplers(
        &self,
        #[count(range.length)] samplers: Vec<Option<&SamplerState>>,
        range: NSRange,
    ) -> Result {
        let mut entries = samplers.into_iter().zip(indices(range));
        entries.try_for_each(|(sampler, index)| self.set_sampler(sampler, index))
    }

    #[objc("- (void *)constantDataAtIndex:(NSUInteger)index")]
    fn constant_data(&self, index: usize) -> Result<*mut c_void> {
        Ok(self.raw.lock().constant_data(index)?)
    }

    #[objc("- (id<MTLArgumentEncoder>)newArgumentEncoderForBufferAtIndex:(NSUInteger)index")]
    fn new_nested(&self, index: usize) -> Result<Self> {
        Ok(Self::new(&self.device, self.raw.lock().new_argument_encoder_for_buffer(index)?))
    }
}
