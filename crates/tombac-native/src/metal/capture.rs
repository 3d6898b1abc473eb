//! GPU capture, which needs Xcode. Tombac answers as a Mac does when capture isn't enabled.

use tombac_foundation::prelude::*;

use super::queue::CommandQueue;
use super::types::*;
use super::{Device, Result, warn};

string_constants!(MTLCaptureErrorDomain = "MTLCaptureErrorDomain");

const NO_CAPTURE: &str = "Tombac can't capture GPU work; use a debugger for the adapter's API";

#[objc("@interface MTLCaptureDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct CaptureDescriptor {
    #[objc("@property (strong) id captureObject")]
    object: Property<Option<Id>>,
    #[objc(
        "@property MTLCaptureDestination destination",
        default = MTLCaptureDestination::DeveloperTools
    )]
    destination: Property<MTLCaptureDestination>,
    #[objc("@property (strong) NSURL *outputURL")]
    output: Property<Option<Id>>,
}

#[objc("@protocol MTLCaptureScope <NSObject>")]
pub struct CaptureScope {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (readonly) id<MTLCommandQueue> commandQueue")]
    queue: Option<Ref<CommandQueue>>,
}

#[objc]
impl CaptureScope {
    #[objc("- (void)beginScope")]
    fn begin(&self) {}

    #[objc("- (void)endScope")]
    fn end(&self) {}
}

#[objc("@interface MTLCaptureManager : NSObject")]
#[derive(Default)]
pub struct CaptureManager {
    #[objc("@property (strong) id<MTLCaptureScope> defaultCaptureScope")]
    default_scope: Property<Option<Ref<CaptureScope>>>,
    #[objc("@property (readonly) BOOL isCapturing")]
    is_capturing: bool,
}

#[objc]
impl CaptureManager {
    #[objc("+ (MTLCaptureManager *)sharedCaptureManager")]
    fn shared() -> Ref<Self> {
        static SHARED: Mutex<Option<Ref<CaptureManager>>> = Mutex::new(None);
        SHARED.lock().get_or_insert_with(|| Ref::new(Self::default())).clone()
    }

    #[objc("- (id<MTLCaptureScope>)newCaptureScopeWithDevice:(id<MTLDevice>)device")]
    fn new_device_scope(&self, device: Ref<Device>) -> CaptureScope {
        CaptureScope { label: Property::default(), device, queue: None }
    }

    #[objc("- (id<MTLCaptureScope>)newCaptureScopeWithCommandQueue:(id<MTLCommandQueue>)queue")]
    fn new_queue_scope(&self, queue: Ref<CommandQueue>) -> CaptureScope {
        CaptureScope {
            label: Property::default(),
            device: queue.device.clone(),
            queue: Some(queue),
        }
    }

    #[objc("- (BOOL)supportsDestination:(MTLCaptureDestination)destination")]
    fn supports_destination(&self, _destination: MTLCaptureDestination) -> bool {
        false
    }

    #[objc(
        "- (BOOL)startCaptureWithDescriptor:(MTLCaptureDescriptor *)descriptor \
         error:(NSError **)error"
    )]
    fn start(&self, _descriptor: &CaptureDescriptor) -> Result<bool> {
        let code = MTLCaptureError::NotSupported.0;
        Err(Failure::new(NO_CAPTURE).in_domain(MTLCaptureErrorDomain.text(), code))
    }

    #[objc("- (void)startCaptureWithDevice:(id<MTLDevice>)device")]
    fn start_with_device(&self, _device: &Device) {
        warn(NO_CAPTURE);
    }

    #[objc("- (void)startCaptureWithCommandQueue:(id<MTLCommandQueue>)queue")]
    fn start_with_queue(&self, _queue: &CommandQueue) {
        warn(NO_CAPTURE);
    }

    #[objc("- (void)startCaptureWithScope:(id<MTLCaptureScope>)scope")]
    fn start_with_scope(&self, _scope: &CaptureScope) {
        warn(NO_CAPTURE);
    }

    #[objc("- (void)stopCapture")]
    fn stop(&self) {}
}
