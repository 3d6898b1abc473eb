//! NSThread.

use std::cell::OnceCell;
use std::sync::LazyLock;
use std::time::Duration;

use super::dictionary::MutableDictionary;
use super::{Date, NSQualityOfService, ObjectProtocol, Root};
use crate::bridge::*;
use crate::runtime::thread;

type Work = Box<dyn FnOnce() + Send>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Running,
    Finished,
}

#[objc("@interface NSThread : NSObject")]
#[derive(Default)]
struct Thread {
    #[objc("@property (copy) NSString *name")]
    name: Property<Option<String>>,
    #[objc("@property NSUInteger stackSize")]
    stack_size: Property<usize>,
    #[objc("@property NSQualityOfService qualityOfService")]
    quality: Property<NSQualityOfService>,
    #[objc("@property double threadPriority")]
    priority: Property<f64>,
    #[objc("@property (readonly, getter=isCancelled) BOOL cancelled")]
    is_cancelled: Property<bool>,
    #[objc("@property (readonly) NSMutableDictionary *threadDictionary")]
    dictionary: Owned<MutableDictionary>,
    stage: Mutex<Stage>,
    work: Mutex<Option<Work>>,
}

/// A subclass may override this.
#[objc]
trait ThreadBody {
    #[objc("- (void)main")]
    fn main(&self);
}

thread_local!(static CURRENT: OnceCell<Ref<Thread>> = const { OnceCell::new() });

#[objc]
impl Thread {
    fn with_work(work: impl FnOnce() + Send + 'static) -> Self {
        Self { work: Mutex::new(Some(Box::new(work))), ..Self::default() }
    }

    /// The object for a thread that something else started.
    fn running() -> Ref<Self> {
        Ref::new(Self { stage: Mutex::new(Stage::Running), ..Self::default() })
    }

    #[objc("- (instancetype)initWithBlock:(void (^)(void))block")]
    fn with_block(block: Block<()>) -> Self {
        Self::with_work(move || block.call(()))
    }

    #[objc("- (instancetype)initWithTarget:(id)target selector:(SEL)selector object:(id)argument")]
    fn with_target(target: Id, selector: Sel, argument: Option<Id>) -> Self {
        Self::with_work(move || _ = target.perform(selector, argument.as_deref()))
    }

    #[objc("+ (void)detachNewThreadWithBlock:(void (^)(void))block")]
    fn detach_block(block: Block<()>) -> Result<(), Failure> {
        Self::start(Ref::new(Self::with_block(block)))
    }

    #[objc(
        "+ (void)detachNewThreadSelector:(SEL)selector toTarget:(id)target withObject:(id)argument"
    )]
    fn detach(selector: Sel, target: Id, argument: Option<Id>) -> Result<(), Failure> {
        Self::start(Ref::new(Self::with_target(target, selector, argument)))
    }

    #[objc("- (void)start")]
    fn start(this: Ref<Self>) -> Result<(), Failure> {
        if std::mem::replace(&mut *this.stage.lock(), Stage::Running) != Stage::New {
            return Err(Failure::invalid_argument("the thread has been started before"));
        }
        thread::spawn(this.stack_size.get(), move || {
            CURRENT.with(|current| _ = current.set(this.clone()));
            autorelease_pool(|| this.object().main());
            *this.stage.lock() = Stage::Finished;
        });
        Ok(())
    }

    #[objc("- (void)main")]
    fn run(&self) {
        let work = self.work.lock().take();
        work.into_iter().for_each(|work| work());
    }

    #[objc("- (void)cancel")]
    fn cancel(&self) {
        self.is_cancelled.set(true);
    }

    #[objc("@property (readonly, getter=isExecuting) BOOL executing")]
    fn is_executing(&self) -> bool {
        *self.stage.lock() == Stage::Running
    }

    #[objc("@property (readonly, getter=isFinished) BOOL finished")]
    fn is_finished(&self) -> bool {
        *self.stage.lock() == Stage::Finished
    }

    #[objc("@property (class, readonly) NSThread *mainThread")]
    fn main_thread() -> Ref<Self> {
        static MAIN: LazyLock<Ref<Thread>> = LazyLock::new(Thread::running);
        MAIN.clone()
    }

    #[objc("@property (class, readonly) NSThread *currentThread")]
    fn current() -> Ref<Self> {
        let make = if thread::is_main() { Self::main_thread } else { Self::running };
        CURRENT.try_with(|current| current.get_or_init(make).clone()).unwrap_or_else(|_| make())
    }

    #[objc("@property (class, readonly) BOOL isMainThread")]
    fn is_on_main() -> bool {
        thread::is_main()
    }

    #[objc("@property (readonly) BOOL isMainThread")]
    fn is_main(this: Ref<Self>) -> bool {
        this == Self::main_thread()
    }

    #[objc("+ (BOOL)isMultiThreaded")]
    fn is_multithreaded() -> bool {
        true
    }

    #[objc("+ (void)sleepForTimeInterval:(NSTimeInterval)seconds")]
    fn sleep(seconds: f64) {
        std::thread::sleep(Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX));
    }

    #[objc("+ (void)sleepUntilDate:(NSDate *)date")]
    fn sleep_until(date: &Date) {
        Self::sleep(date.seconds - Date::now().seconds);
    }
}

#[objc]
impl Root {
    #[objc("- (void)performSelectorInBackground:(SEL)selector withObject:(id)argument")]
    fn perform_in_background(this: Id, selector: Sel, argument: Option<Id>) -> Result<(), Failure> {
        Thread::detach(selector, this, argument)
    }
}
