//! Timestamps: the one set of counters, their buffers, and the places in a pass that sample them.

use tombac::MAX_SAMPLE_BUFFER_ATTACHMENTS;
use tombac_foundation::prelude::*;

use super::descriptor_array::descriptor_array;
use super::failure::or_nil;
use super::types::*;
use super::{Device, Result};

string_constants!(
    MTLCommonCounterTimestamp = "GPUTimestamp",
    MTLCommonCounterSetTimestamp = "timestamp",
    MTLCommonCounterSetStageUtilization = "stageutilization",
    MTLCommonCounterSetStatistic = "statistic",
    MTLCounterErrorDomain = "MTLCounterErrorDomain",
);
header_text!(
    "typedef NSString *MTLCommonCounter;
typedef NSString *MTLCommonCounterSet;
#define MTLCounterErrorValue ((uint64_t)~0ULL)
#define MTLCounterDontSample ((NSUInteger)-1)"
);

/// `MTLCounterDontSample`.
const NO_SAMPLE: usize = usize::MAX;

#[objc("@protocol MTLCounter <NSObject>")]
pub struct Counter;

#[objc("@protocol MTLCounterSet <NSObject>")]
pub struct CounterSet;

readonly_properties! { Counter as counter:
    "NSString *name" name: &'static str = MTLCommonCounterTimestamp.text();
}

readonly_properties! { CounterSet as set:
    "NSString *name" name: &'static str = MTLCommonCounterSetTimestamp.text();
    "NSArray<id<MTLCounter>> *counters" counters: Vec<Counter> = vec![Counter];
}

#[objc("@interface MTLCounterSampleBufferDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct SampleBufferDescriptor {
    #[objc("@property (strong) id<MTLCounterSet> counterSet")]
    counter_set: Property<Option<Ref<CounterSet>>>,
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property MTLStorageMode storageMode")]
    storage_mode: Property<MTLStorageMode>,
    #[objc("@property NSUInteger sampleCount")]
    sample_count: Property<usize>,
}

#[objc("@protocol MTLCounterSampleBuffer <NSObject>")]
pub struct SampleBuffer {
    pub raw: tombac::CounterSampleBuffer,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}

readonly_properties! { SampleBuffer as samples:
    "NSString *label" label: Option<String> = samples.raw.label();
    "NSUInteger sampleCount" sample_count: usize = samples.raw.sample_count();
}

#[objc]
impl SampleBuffer {
    #[objc("- (NSData *)resolveCounterRange:(NSRange)range")]
    fn resolve(&self, range: NSRange) -> Option<Data> {
        let samples = or_nil(self.raw.resolve_counter_range(indices(range)))?;
        Some(Data::from(tombac::bytemuck::cast_slice(&samples).to_vec()))
    }
}

readonly_properties! { Device as device:
    "NSArray<id<MTLCounterSet>> *counterSets" counter_sets: Vec<CounterSet> = vec![CounterSet];
}

#[objc]
impl Device {
    #[objc("- (BOOL)supportsCounterSampling:(MTLCounterSamplingPoint)point")]
    fn supports_counter_sampling(&self, point: MTLCounterSamplingPoint) -> bool {
        point.try_into().is_ok_and(|point| self.raw.supports_counter_sampling(point))
    }

    #[objc("- (void)sampleTimestamps:(MTLTimestamp *)cpu gpuTimestamp:(MTLTimestamp *)gpu")]
    fn sample_timestamps(&self, cpu: Out<u64>, gpu: Out<u64>) {
        let (cpu_time, gpu_time) = self.raw.sample_timestamps();
        cpu.set(cpu_time);
        gpu.set(gpu_time);
    }

    #[objc(
        "- (id<MTLCounterSampleBuffer>)newCounterSampleBufferWithDescriptor:\
         (MTLCounterSampleBufferDescriptor *)descriptor \
         error:(NSError **)error"
    )]
    fn new_sample_buffer(
        this: &Instance<Self>,
        descriptor: &SampleBufferDescriptor,
    ) -> Result<SampleBuffer> {
        descriptor.counter_set.get().ok_or("the descriptor has no counterSet")?;
        let mut raw =
            tombac::CounterSampleBufferDescriptor::timestamps(descriptor.sample_count.get());
        raw.label = descriptor.label.get();
        raw.storage_mode = descriptor.storage_mode.get().try_into()?;
        Ok(SampleBuffer { raw: this.raw.new_counter_sample_buffer(&raw)?, device: this.retain() })
    }
}

/// Defines the class that says where one kind of pass takes samples, and the class of its array.
/// Each index has its Rust name, which is `tombac`'s too, and its name in Objective-C.
macro_rules! sample_attachment {
    ($class:ident, $array:ident as $name:literal = $raw:ident { $($index:ident: $property:literal,)* }) => {
        #[objc("@interface " $name " : NSObject <NSCopying>")]
        #[derive(Clone)]
        pub struct $class {
            #[objc("@property (strong) id<MTLCounterSampleBuffer> sampleBuffer")]
            buffer: Property<Option<Ref<SampleBuffer>>>,
            $(
                #[objc("@property NSUInteger " $property, default = NO_SAMPLE)]
                $index: Property<usize>,
            )*
        }
        descriptor_array!($array = [$class as $name; MAX_SAMPLE_BUFFER_ATTACHMENTS]);

        impl $class {
            pub fn to_tombac(&self) -> tombac::$raw {
                let mut raw = tombac::$raw::default();
                raw.sample_buffer = self.buffer.get().map(|it| it.raw.clone());
                $(raw.$index = Some(self.$index.get()).filter(|&index| index != NO_SAMPLE);)*
                raw
            }
        }
    };
}

sample_attachment! {
    ComputeSamples, ComputeSampleArray as "MTLComputePassSampleBufferAttachmentDescriptor" =
    PassSampleBufferAttachmentDescriptor {
        start_of_encoder_sample_index: "startOfEncoderSampleIndex",
        end_of_encoder_sample_index: "endOfEncoderSampleIndex",
    }
}

sample_attachment! {
    BlitSamples, BlitSampleArray as "MTLBlitPassSampleBufferAttachmentDescriptor" =
    PassSampleBufferAttachmentDescriptor {
        start_of_encoder_sample_index: "startOfEncoderSampleIndex",
        end_of_encoder_sample_index: "endOfEncoderSampleIndex",
    }
}

sample_attachment! {
    RenderSamples, RenderSampleArray as "MTLRenderPassSampleBufferAttachmentDescriptor" =
    RenderPassSampleBufferAttachmentDescriptor {
        start_of_vertex_sample_index: "startOfVertexSampleIndex",
        end_of_vertex_sample_index: "endOfVertexSampleIndex",
        start_of_fragment_sample_index: "startOfFragmentSampleIndex",
        end_of_fragment_sample_index: "endOfFragmentSampleIndex",
    }
}
