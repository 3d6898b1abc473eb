//! The part of Foundation that stands on dispatch: the run loop, timers and operation queues.
//!
//! Only the main thread has a run loop. It runs the main queue and the timers, in every mode.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::bridge::*;
use crate::dispatch::{Group, Queue, main_queue, run_at};
use crate::foundation::{Date, ObjectProtocol, Root};
use crate::runtime::thread;
use crate::string_constants;

framework!("Foundation");

header_text!(
    "typedef NSString *NSRunLoopMode;\nenum : NSInteger { NSOperationQueueDefaultMaxConcurrentOperationCount = -1 };"
);

string_constants! {
    NSDefaultRunLoopMode = "kCFRunLoopDefaultMode",
    NSRunLoopCommonModes = "kCFRunLoopCommonModes",
}

static IS_STOPPING: AtomicBool = AtomicBool::new(false);

/// How a run of the loop ended. The values are Core Foundation's.
pub(crate) enum Ending {
    Stopped = 2,
    TimedOut = 3,
    HandledSource = 4,
}

/// Runs the main thread's loop until the deadline, or until it has done something if `once`.
pub(crate) fn run(deadline: Option<Instant>, once: bool) -> Result<Ending, Failure> {
    require_main_thread()?;
    loop {
        let has_worked = main_queue::drain();
        match () {
            () if IS_STOPPING.swap(false, Relaxed) => return Ok(Ending::Stopped),
            () if once && has_worked => return Ok(Ending::HandledSource),
            () if deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                return Ok(Ending::TimedOut);
            }
            () => main_queue::wait(deadline),
        }
    }
}

/// Makes the innermost `run` return.
pub(crate) fn stop() {
    main_queue::submit(Box::new(|| IS_STOPPING.store(true, Relaxed)));
}

pub(crate) fn require_main_thread() -> Result<(), Failure> {
    thread::is_main()
        .then_some(())
        .ok_or_else(|| Failure::new("only the main thread has a run loop in Tombac"))
}

fn run_on_main_at(deadline: Option<Instant>, job: impl FnOnce() + Send + 'static) {
    if let Some(deadline) = deadline {
        run_at(deadline, move || main_queue::submit(Box::new(job)));
    }
}

#[objc("@interface NSRunLoop : NSObject")]
pub(crate) struct RunLoop;

#[objc]
impl RunLoop {
    #[objc("@property (class, readonly) NSRunLoop *mainRunLoop")]
    pub fn main() -> Ref<Self> {
        static MAIN: LazyLock<Ref<RunLoop>> = LazyLock::new(|| Ref::new(RunLoop));
        MAIN.clone()
    }

    #[objc("@property (class, readonly) NSRunLoop *currentRunLoop")]
    fn current() -> Result<Ref<Self>, Failure> {
        require_main_thread().map(|()| Self::main())
    }

    #[objc("- (void)run")]
    fn run_forever() -> Result<(), Failure> {
        loop {
            run(None, false)?;
        }
    }

    #[objc("- (void)runUntilDate:(NSDate *)limit")]
    fn run_until(limit: &Date) -> Result<(), Failure> {
        run(limit.deadline(), false).map(drop)
    }

    #[objc("- (BOOL)runMode:(NSRunLoopMode)mode beforeDate:(NSDate *)limit")]
    fn run_once(_mode: String, limit: &Date) -> Result<bool, Failure> {
        run(limit.deadline(), true).map(|_| true)
    }

    #[objc("- (void)addTimer:(NSTimer *)timer forMode:(NSRunLoopMode)mode")]
    fn add_timer(timer: Ref<Timer>, _mode: String) {
        Timer::schedule(timer);
    }

    #[objc("- (void)performBlock:(void (^)(void))block")]
    fn perform(block: Block<()>) {
        main_queue::submit(Box::new(move || block.call(())));
    }
}

#[derive(Clone)]
enum Action {
    Message(Id, Sel),
    Block(Block<(Id,)>),
}

#[objc("@interface NSTimer : NSObject")]
struct Timer {
    /// It is gone once the timer is invalid.
    action: Property<Option<Action>>,
    first_firing: Date,
    #[objc("@property (readonly) NSTimeInterval timeInterval")]
    interval: f64,
    #[objc("@property (readonly) id userInfo")]
    user_info: Option<Id>,
    #[objc("@property NSTimeInterval tolerance")]
    tolerance: Property<f64>,
    is_scheduled: AtomicBool,
}

#[objc]
impl Timer {
    fn new(seconds: f64, repeats: bool, action: Action, user_info: Option<Id>) -> Ref<Self> {
        let seconds = seconds.max(1e-4);
        Ref::new(Self {
            action: Some(action).into(),
            first_firing: Date::from_now(seconds),
            interval: if repeats { seconds } else { 0.0 },
            user_info,
            tolerance: Property::default(),
            is_scheduled: false.into(),
        })
    }

    fn schedule(this: Ref<Self>) -> Ref<Self> {
        if !this.is_scheduled.swap(true, Relaxed) {
            Self::arm(this.clone(), this.first_firing.deadline());
        }
        this
    }

    fn arm(this: Ref<Self>, deadline: Option<Instant>) {
        run_on_main_at(deadline, move || {
            Self::fire(&this);
            // Firings that were missed are dropped, and the rest keep their times.
            if let Some(last) = deadline.filter(|_| this.is_valid()) {
                let steps = (last.elapsed().as_secs_f64() / this.interval).floor() + 1.0;
                let next = last + Duration::from_secs_f64(steps * this.interval);
                Self::arm(this, Some(next));
            }
        });
    }

    #[objc(
        "+ (NSTimer *)timerWithTimeInterval:(NSTimeInterval)seconds repeats:(BOOL)repeats block:(void (^)(NSTimer *timer))block"
    )]
    fn with_block(seconds: f64, repeats: bool, block: Block<(Id,)>) -> Ref<Self> {
        Self::new(seconds, repeats, Action::Block(block), None)
    }

    #[objc(
        "+ (NSTimer *)timerWithTimeInterval:(NSTimeInterval)seconds target:(id)target selector:(SEL)selector userInfo:(id)info repeats:(BOOL)repeats"
    )]
    fn with_target(
        seconds: f64,
        target: Id,
        selector: Sel,
        info: Option<Id>,
        repeats: bool,
    ) -> Ref<Self> {
        Self::new(seconds, repeats, Action::Message(target, selector), info)
    }

    #[objc(
        "+ (NSTimer *)scheduledTimerWithTimeInterval:(NSTimeInterval)seconds repeats:(BOOL)repeats block:(void (^)(NSTimer *timer))block"
    )]
    fn scheduled_block(
        seconds: f64,
        repeats: bool,
        block: Block<(Id,)>,
    ) -> Result<Ref<Self>, Failure> {
        require_main_thread().map(|()| Self::schedule(Self::with_block(seconds, repeats, block)))
    }

    #[objc(
        "+ (NSTimer *)scheduledTimerWithTimeInterval:(NSTimeInterval)seconds target:(id)target selector:(SEL)selector userInfo:(id)info repeats:(BOOL)repeats"
    )]
    fn scheduled_target(
        seconds: f64,
        target: Id,
        selector: Sel,
        info: Option<Id>,
        repeats: bool,
    ) -> Result<Ref<Self>, Failure> {
        require_main_thread()
            .map(|()| Self::schedule(Self::with_target(seconds, target, selector, info, repeats)))
    }

    #[objc("- (void)fire")]
    fn fire(this: &Instance<Self>) {
        match this.action.get() {
            Some(Action::Message(target, selector)) => {
                _ = target.perform(selector, Some(this.object()))
            }
            Some(Action::Block(block)) => block.call((this.id(),)),
            None => {}
        }
        if this.interval == 0.0 {
            this.invalidate();
        }
    }

    #[objc("- (void)invalidate")]
    fn invalidate(&self) {
        self.action.set(None);
    }

    #[objc("@property (readonly, getter=isValid) BOOL valid")]
    fn is_valid(&self) -> bool {
        self.action.get().is_some()
    }
}

#[objc]
impl Root {
    #[objc(
        "- (void)performSelectorOnMainThread:(SEL)selector withObject:(id)argument waitUntilDone:(BOOL)waits"
    )]
    fn perform_on_main(this: Id, selector: Sel, argument: Option<Id>, waits: bool) {
        let mut job = move || _ = this.perform(selector, argument.as_deref());
        match (waits, thread::is_main()) {
            (true, true) => job(),
            (true, false) => main_queue::run_and_wait(&mut job),
            (false, _) => main_queue::submit(Box::new(job)),
        }
    }

    #[objc(
        "- (void)performSelector:(SEL)selector withObject:(id)argument afterDelay:(NSTimeInterval)seconds"
    )]
    fn perform_later(
        this: Id,
        selector: Sel,
        argument: Option<Id>,
        seconds: f64,
    ) -> Result<(), Failure> {
        let job = move || _ = this.perform(selector, argument.as_deref());
        require_main_thread().map(|()| run_on_main_at(Date::from_now(seconds).deadline(), job))
    }
}

/// It runs blocks, and no `NSOperation`s. Any limit on how many run at once is taken as one.
#[objc("@interface NSOperationQueue : NSObject")]
struct OperationQueue {
    #[objc("@property (copy) NSString *name")]
    name: Property<Option<String>>,
    #[objc("@property NSInteger maxConcurrentOperationCount", default = -1)]
    limit: Property<isize>,
    #[objc(default = Ref::new(Queue::serial(c"NSOperationQueue")))]
    serial: Ref<Queue>,
    unfinished: Owned<Group>,
}

#[objc]
impl OperationQueue {
    #[objc("@property (class, readonly) NSOperationQueue *mainQueue")]
    fn main() -> Ref<Self> {
        static MAIN: LazyLock<Ref<OperationQueue>> = LazyLock::new(|| {
            Ref::new(OperationQueue {
                limit: 1.into(),
                serial: Queue::main(),
                ..Default::default()
            })
        });
        MAIN.clone()
    }

    fn queue(&self) -> Ref<Queue> {
        if self.limit.get() < 0 { Queue::global() } else { self.serial.clone() }
    }

    #[objc("- (void)addOperationWithBlock:(void (^)(void))block")]
    fn add(&self, block: Block<()>) {
        Group::run_async(self.unfinished.child(), &self.queue(), move || block.call(()));
    }

    #[objc("- (void)waitUntilAllOperationsAreFinished")]
    fn wait(&self) {
        self.unfinished.wait(None);
    }

    #[objc("- (void)tombacDeliver:(id)notification toBlock:(void (^)(id))block", hidden)]
    fn deliver(&self, notification: Id, block: Block<(Id,)>) -> Result<(), Failure> {
        let mut job = || block.call((notification.clone(),));
        if !self.queue().is_current() {
            return self.queue().run_sync(false, &mut job);
        }
        job();
        Ok(())
    }
}
