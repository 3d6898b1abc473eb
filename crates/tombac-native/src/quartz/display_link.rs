//! The timers that drive frames on the main thread.

use std::time::Duration;

use tombac_foundation::prelude::*;

/// The frames in a second, unless the program prefers another number.
pub const USUAL_RATE: f64 = 60.0;

/// When the next frame is due, on Core Animation's clock.
#[derive(Default)]
pub struct Pacer(Property<f64>);

impl Pacer {
    /// Whether a frame is due, which is then counted as drawn. Late frames are not made up for.
    /// With no display to keep pace with, one is always due.
    pub fn take_frame(&self, rate: f64, has_display: bool) -> bool {
        let (now, due) = (tombac::current_media_time(), self.0.get());
        if now >= due && has_display {
            self.0.set((due + 1.0 / rate).max(now));
        }
        now >= due
    }

    pub fn seconds_left(&self) -> f64 {
        (self.0.get() - tombac::current_media_time()).max(0.0)
    }
}

structure!(CAFrameRateRange(CAFrameRateRange) { minimum: f32, maximum: f32, preferred: f32 });

#[objc("CAFrameRateRange CAFrameRateRangeMake(float minimum, float maximum, float preferred)")]
fn make_range(minimum: f32, maximum: f32, preferred: f32) -> CAFrameRateRange {
    CAFrameRateRange { minimum, maximum, preferred }
}

#[objc("@interface CADisplayLink : NSObject")]
pub struct DisplayLink {
    #[objc("@property (getter=isPaused) BOOL paused")]
    is_paused: Property<bool>,
    #[objc("@property CAFrameRateRange preferredFrameRateRange")]
    range: Property<CAFrameRateRange>,
    /// The link keeps its target alive until it is invalidated.
    target: Property<Option<Id>>,
    action: Sel,
    timestamp: Property<f64>,
    pacer: Pacer,
}

/// The links that have been added to a run loop.
static SCHEDULED: Mutex<Vec<Ref<DisplayLink>>> = Mutex::new(Vec::new());

readonly_properties! { DisplayLink as link:
    "CFTimeInterval timestamp" timestamp: f64 = link.timestamp.get();
    "CFTimeInterval duration" duration: f64 = 1.0 / link.rate();
    "CFTimeInterval targetTimestamp" target_timestamp: f64 = link.timestamp() + link.duration();
}

#[objc]
impl DisplayLink {
    pub fn new(target: Id, action: Sel) -> Self {
        Self {
            is_paused: Property::default(),
            range: Property::default(),
            target: Property::new(Some(target)),
            action,
            timestamp: Property::default(),
            pacer: Pacer::default(),
        }
    }

    fn rate(&self) -> f64 {
        let CAFrameRateRange { maximum, preferred, .. } = self.range.get();
        [preferred, maximum].into_iter().find(|&rate| rate >= 1.0).map_or(USUAL_RATE, f64::from)
    }

    /// The application's loop calls the target, whichever run loop is named.
    #[objc("- (void)addToRunLoop:(NSRunLoop *)loop forMode:(NSString *)mode")]
    fn schedule(this: &Instance<Self>, _run_loop: &Object, _mode: &Object) {
        let (this, mut scheduled) = (this.retain(), SCHEDULED.lock());
        if !scheduled.contains(&this) {
            scheduled.push(this);
        }
    }

    #[objc("- (void)invalidate")]
    fn invalidate(this: &Instance<Self>) {
        let this = this.retain();
        SCHEDULED.lock().retain(|link| *link != this);
        this.target.set(None);
    }

    /// Calls the target of each link that is due, and says how soon the next is.
    pub fn fire_all(has_display: bool) -> Duration {
        let (links, mut wait) = (SCHEDULED.lock().clone(), Duration::MAX);
        for link in links.iter().filter(|link| !link.is_paused.get()) {
            if let Some(target) = link.target.get()
                && link.pacer.take_frame(link.rate(), has_display)
            {
                link.timestamp.set(tombac::current_media_time());
                autorelease_pool(|| target.perform(link.action, Some(link.object())));
            }
            wait = wait.min(Duration::from_secs_f64(link.pacer.seconds_left()));
        }
        wait
    }
}
