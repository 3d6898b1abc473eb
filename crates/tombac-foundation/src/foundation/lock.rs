//! NSLock, NSRecursiveLock, NSCondition and NSConditionLock.

use std::time::Instant;

use parking_lot::Condvar;

use super::Date;
use crate::bridge::*;
use crate::runtime::monitor::Monitor;

#[objc("@protocol NSLocking")]
#[expect(dead_code, reason = "only the header needs it")]
trait Locking {
    #[objc("- (void)lock")]
    fn lock(&self);
    #[objc("- (void)unlock")]
    fn unlock(&self);
}

#[objc("@interface NSLock : NSObject <NSLocking>")]
#[derive(Default)]
struct Lock {
    monitor: Monitor,
    #[objc("@property (copy) NSString *name")]
    name: Property<Option<String>>,
}

#[objc("@interface NSRecursiveLock : NSLock")]
struct RecursiveLock;

#[objc]
impl Lock {
    /// Takes the lock. A thread that holds it already gets it again only if it is recursive.
    fn enter(this: &Instance<Self>, deadline: Option<Instant>) -> bool {
        let is_blocked = this.monitor.is_held_here() && this.downcast::<RecursiveLock>().is_none();
        !is_blocked && this.monitor.enter(deadline)
    }

    #[objc("- (void)lock", hidden)]
    fn lock(this: &Instance<Self>) -> Result<(), Failure> {
        Self::enter(this, None)
            .then_some(())
            .ok_or_else(|| Failure::new("deadlock: this thread holds the lock"))
    }

    #[objc("- (void)unlock", hidden)]
    fn unlock(&self) -> Result<(), Failure> {
        self.monitor.exit().then_some(()).ok_or_else(not_held)
    }

    #[objc("- (BOOL)tryLock")]
    fn try_lock(this: &Instance<Self>) -> bool {
        Self::enter(this, Some(Instant::now()))
    }

    #[objc("- (BOOL)lockBeforeDate:(NSDate *)limit")]
    fn lock_before(this: &Instance<Self>, limit: &Date) -> bool {
        Self::enter(this, limit.deadline())
    }
}

fn not_held() -> Failure {
    Failure::new("this thread doesn't hold the lock")
}

#[objc("@interface NSCondition : NSLock")]
#[derive(Default)]
struct Condition {
    /// A waiter holds this from before it unlocks until it sleeps, so that no signal is missed.
    waiting: Mutex<()>,
    signalled: Condvar,
}

#[objc]
impl Condition {
    fn wait_until(this: &Instance<Self>, deadline: Option<Instant>) -> Result<bool, Failure> {
        let lock = this.part::<Lock>();
        let mut waiting = this.waiting.lock();
        lock.unlock()?;
        let timed_out = match deadline {
            Some(deadline) => this.signalled.wait_until(&mut waiting, deadline).timed_out(),
            None => {
                this.signalled.wait(&mut waiting);
                false
            }
        };
        drop(waiting);
        lock.monitor.enter(None);
        Ok(!timed_out)
    }

    #[objc("- (void)wait")]
    fn wait(this: &Instance<Self>) -> Result<(), Failure> {
        Self::wait_until(this, None).map(drop)
    }

    #[objc("- (BOOL)waitUntilDate:(NSDate *)limit")]
    fn wait_before(this: &Instance<Self>, limit: &Date) -> Result<bool, Failure> {
        Self::wait_until(this, limit.deadline())
    }

    #[objc("- (void)signal")]
    fn signal(&self) {
        let _waiting = self.waiting.lock();
        self.signalled.notify_one();
    }

    #[objc("- (void)broadcast")]
    fn broadcast(&self) {
        let _waiting = self.waiting.lock();
        self.signalled.notify_all();
    }
}

#[objc("@interface NSConditionLock : NSCondition")]
#[derive(Default)]
struct ConditionLock(Property<isize>);

#[objc]
impl ConditionLock {
    #[objc("- (instancetype)initWithCondition:(NSInteger)condition")]
    fn new(condition: isize) -> Self {
        Self(condition.into())
    }

    #[objc("@property (readonly) NSInteger condition")]
    fn condition(&self) -> isize {
        self.0.get()
    }

    #[objc("- (void)lockWhenCondition:(NSInteger)condition")]
    fn lock_when(this: &Instance<Self>, condition: isize) -> Result<(), Failure> {
        let (lock, changes): (Ref<Lock>, Ref<Condition>) =
            (this.object().convert()?, this.object().convert()?);
        Lock::lock(&lock)?;
        while this.condition() != condition {
            Condition::wait(&changes)?;
        }
        Ok(())
    }

    #[objc("- (void)unlockWithCondition:(NSInteger)condition")]
    fn unlock_with(this: &Instance<Self>, condition: isize) -> Result<(), Failure> {
        this.0.set(condition);
        this.part::<Condition>().broadcast();
        this.part::<Lock>().unlock()
    }
}
