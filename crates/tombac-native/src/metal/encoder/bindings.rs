//! The methods that several encoders have, each under names of its own.

/// Defines the methods that bind the arguments of one stage. `$stage` is the word in their
/// selectors. The first six Rust names are those of `tombac`'s methods too.
macro_rules! binding_methods {
    (
        $class:ident, $stage:literal:
        $buffer:ident, $offset:ident, $bytes:ident, $texture:ident, $sampler:ident, $clamped:ident,
        $buffers:ident, $textures:ident, $samplers:ident, $all_clamped:ident
    ) => {
        #[objc]
        impl $class {
            #[objc(
                "- (void)set" $stage "Buffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
                 atIndex:(NSUInteger)index"
            )]
            fn $buffer(&self, buffer: Option<&Buffer>, offset: usize, index: usize) -> Result {
                self.open.record(|raw| raw.$buffer(index, buffer.map(|it| &it.raw), offset))
            }

            #[objc(
                "- (void)set" $stage "BufferOffset:(NSUInteger)offset atIndex:(NSUInteger)index"
            )]
            fn $offset(&self, offset: usize, index: usize) -> Result {
                self.open.record(|raw| raw.$offset(index, offset))
            }

            #[objc(
                "- (void)set" $stage "Bytes:(const void *)bytes length:(NSUInteger)length \
                 atIndex:(NSUInteger)index"
            )]
            fn $bytes(&self, #[count(length)] bytes: &[u8], length: usize, index: usize) -> Result {
                self.open.record(|raw| raw.$bytes(index, &tombac::relaxed::padded(bytes)))
            }

            #[objc(
                "- (void)set" $stage "Texture:(id<MTLTexture>)texture atIndex:(NSUInteger)index"
            )]
            fn $texture(&self, texture: Option<&Texture>, index: usize) -> Result {
                self.open.record(|raw| raw.$texture(index, texture.map(|it| &it.raw)))
            }

            #[objc(
                "- (void)set" $stage "SamplerState:(id<MTLSamplerState>)sampler \
                 atIndex:(NSUInteger)index"
            )]
            fn $sampler(&self, sampler: Option<&SamplerState>, index: usize) -> Result {
                self.open.record(|raw| raw.$sampler(index, sampler.map(|it| &it.raw)))
            }

            #[objc(
                "- (void)set" $stage "SamplerState:(id<MTLSamplerState>)sampler \
                 lodMinClamp:(float)lodMinClamp lodMaxClamp:(float)lodMaxClamp \
                 atIndex:(NSUInteger)index"
            )]
            fn $clamped(
                &self,
                sampler: Option<&SamplerState>,
                min: f32,
                max: f32,
                index: usize,
            ) -> Result {
                match sampler {
                    Some(sampler) => self.open.record(|raw| raw.$clamped(index, &sampler.raw, min, max)),
                    None => self.$sampler(None, index),
                }
            }

            #[objc(
                "- (void)set" $stage "Buffers:(const id<MTLBuffer> *)buffers \
                 offsets:(const NSUInteger *)offsets withRange:(NSRange)range"
            )]
            fn $buffers(
                &self,
                #[count(range.length)] buffers: Vec<Option<&Buffer>>,
                #[count(range.length)] offsets: &[usize],
                range: NSRange,
            ) -> Result {
                let mut entries = buffers.into_iter().zip(offsets).zip(indices(range));
                entries.try_for_each(|((buffer, &offset), index)| self.$buffer(buffer, offset, index))
            }

            #[objc(
                "- (void)set" $stage "Textures:(const id<MTLTexture> *)textures \
                 withRange:(NSRange)range"
            )]
            fn $textures(
                &self,
                #[count(range.length)] textures: Vec<Option<&Texture>>,
                range: NSRange,
            ) -> Result {
                let mut entries = textures.into_iter().zip(indices(range));
                entries.try_for_each(|(texture, index)| self.$texture(texture, index))
            }

            #[objc(
                "- (void)set" $stage "SamplerStates:(const id<MTLSamplerState> *)samplers \
                 withRange:(NSRange)range"
            )]
            fn $samplers(
                &self,
                #[count(range.length)] samplers: Vec<Option<&SamplerState>>,
                range: NSRange,
            ) -> Result {
                let mut entries = samplers.into_iter().zip(indices(range));
                entries.try_for_each(|(sampler, index)| self.$sampler(sampler, index))
            }

            #[objc(
                "- (void)set" $stage "SamplerStates:(const id<MTLSamplerState> *)samplers \
                 lodMinClamps:(const float *)lodMinClamps lodMaxClamps:(const float *)lodMaxClamps \
                 withRange:(NSRange)range"
            )]
            fn $all_clamped(
                &self,
                #[count(range.length)] samplers: Vec<Option<&SamplerState>>,
                #[count(range.length)] mins: &[f32],
                #[count(range.length)] maxes: &[f32],
                range: NSRange,
            ) -> Result {
                indices(range).enumerate().try_for_each(|(place, index)| {
                    self.$clamped(samplers[place], mins[place], maxes[place], index)
                })
            }
        }
    };
}
pub(super) use binding_methods;

/// Defines the methods that say what shaders reach through argument buffers.
macro_rules! residency_methods {
    ($class:ident) => {
        #[objc]
        impl $class {
            #[objc("- (void)useResource:(id<MTLResource>)resource usage:(MTLResourceUsage)usage")]
            fn use_resource(&self, resource: &Resource, usage: MTLResourceUsage) -> Result {
                let usage = tombac::ResourceUsage::from_bits_truncate(usage.0 as u32);
                self.open.record(|raw| raw.use_resource(resource.borrowed(), usage))
            }

            #[objc(
                "- (void)useResources:(const id<MTLResource> *)resources count:(NSUInteger)count \
                 usage:(MTLResourceUsage)usage"
            )]
            fn use_resources(
                &self,
                #[count(count)] resources: Vec<&Resource>,
                count: usize,
                usage: MTLResourceUsage,
            ) -> Result {
                resources.into_iter().try_for_each(|resource| self.use_resource(resource, usage))
            }

            #[objc("- (void)useHeap:(id<MTLHeap>)heap")]
            fn use_heap(&self, heap: &Heap) -> Result {
                self.open.record(|raw| raw.use_heap(&heap.raw))
            }

            #[objc("- (void)useHeaps:(const id<MTLHeap> *)heaps count:(NSUInteger)count")]
            fn use_heaps(&self, #[count(count)] heaps: Vec<&Heap>, count: usize) -> Result {
                heaps.into_iter().try_for_each(|heap| self.use_heap(heap))
            }
        }
    };
}
pub(super) use residency_methods;

/// Defines the methods of fences and counters that compute and blit encoders share.
macro_rules! ordering_methods {
    ($class:ident) => {
        #[objc]
        impl $class {
            #[objc("- (void)updateFence:(id<MTLFence>)fence")]
            fn update_fence(&self, fence: &Fence) -> Result {
                self.open.record(|raw| raw.update_fence(&fence.raw))
            }

            #[objc("- (void)waitForFence:(id<MTLFence>)fence")]
            fn wait_for_fence(&self, fence: &Fence) -> Result {
                self.open.record(|raw| raw.wait_for_fence(&fence.raw))
            }

            /// There is always a barrier.
            #[objc(
                "- (void)sampleCountersInBuffer:(id<MTLCounterSampleBuffer>)samples \
                 atSampleIndex:(NSUInteger)index withBarrier:(BOOL)barrier"
            )]
            fn sample_counters(
                &self,
                samples: &SampleBuffer,
                index: usize,
                _barrier: bool,
            ) -> Result {
                self.open.record(|raw| raw.sample_counters_in_buffer(&samples.raw, index))
            }
        }
    };
}
pub(super) use ordering_methods;
