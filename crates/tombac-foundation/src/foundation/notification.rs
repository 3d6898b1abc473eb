//! NSNotification and NSNotificationCenter.

use std::sync::{Arc, LazyLock};

use super::{ObjectProtocol, Root};
use crate::bridge::*;

/// An `NSNotification`.
#[objc("@interface NSNotification : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct Notification {
    #[objc("@property (readonly, copy) NSNotificationName name")]
    name: String,
    #[objc("@property (readonly) id object")]
    object: Option<Id>,
    #[objc("@property (readonly, copy) NSDictionary *userInfo")]
    user_info: Option<Id>,
}

#[objc]
impl Notification {
    /// A notification from `object`.
    #[objc("+ (instancetype)notificationWithName:(NSNotificationName)name object:(id)object")]
    pub fn new(name: String, object: Option<Id>) -> Self {
        Self::with_info(name, object, None)
    }

    #[objc(
        "+ (instancetype)notificationWithName:(NSNotificationName)name object:(id)object userInfo:(NSDictionary *)info"
    )]
    #[objc(
        "- (instancetype)initWithName:(NSNotificationName)name object:(id)object userInfo:(NSDictionary *)info"
    )]
    fn with_info(name: String, object: Option<Id>, user_info: Option<Id>) -> Self {
        Self { name, object, user_info }
    }
}

/// What a program has asked to be told. A missing name or sender matches any.
struct Subscription {
    observer: Weak,
    name: Option<String>,
    sender: Option<usize>,
    action: Action,
}

enum Action {
    Message(Sel),
    /// The token is the observer, and the centre keeps it alive.
    Block {
        block: Block<(Id,)>,
        queue: Option<Id>,
        _token: Id,
    },
}

/// NSOperationQueue's way to run a notification's block, which waits for it.
#[objc]
trait DeliveryQueue {
    #[objc("- (void)tombacDeliver:(id)notification toBlock:(void (^)(id))block")]
    fn deliver(&self, notification: &Object, block: Block<(Id,)>);
}

/// An `NSNotificationCenter`.
#[objc("@interface NSNotificationCenter : NSObject")]
#[derive(Default)]
pub struct NotificationCenter(Mutex<Vec<Arc<Subscription>>>);

fn address(object: Option<&Object>) -> Option<usize> {
    Some(object?.as_ptr().addr())
}

#[objc]
impl NotificationCenter {
    /// The centre that programs observe.
    #[objc("@property (class, readonly) NSNotificationCenter *defaultCenter")]
    pub fn shared() -> Ref<Self> {
        static SHARED: LazyLock<Ref<NotificationCenter>> =
            LazyLock::new(|| Ref::new(NotificationCenter::default()));
        SHARED.clone()
    }

    #[objc(
        "- (void)addObserver:(id)observer selector:(SEL)selector name:(NSNotificationName)name object:(id)sender"
    )]
    fn add(&self, observer: Weak, selector: Sel, name: Option<String>, sender: Option<&Object>) {
        let action = Action::Message(selector);
        self.0.lock().push(Arc::new(Subscription {
            observer,
            name,
            sender: address(sender),
            action,
        }));
    }

    #[objc(
        "- (id<NSObject>)addObserverForName:(NSNotificationName)name object:(id)sender \
         queue:(NSOperationQueue *)queue usingBlock:(void (^)(NSNotification *notification))block"
    )]
    fn add_block(
        &self,
        name: Option<String>,
        sender: Option<&Object>,
        queue: Option<Id>,
        block: Block<(Id,)>,
    ) -> Id {
        let token = Id::allocate(Root::class());
        let action = Action::Block { block, queue, _token: token.clone() };
        self.0.lock().push(Arc::new(Subscription {
            observer: Weak::new(&token),
            name,
            sender: address(sender),
            action,
        }));
        token
    }

    #[objc("- (void)removeObserver:(id)observer")]
    fn remove(&self, observer: Option<&Object>) {
        self.remove_matching(observer, None, None);
    }

    // An observer that calls this from its `-dealloc` is already nil, so those that are go too.
    #[objc("- (void)removeObserver:(id)observer name:(NSNotificationName)name object:(id)sender")]
    fn remove_matching(
        &self,
        observer: Option<&Object>,
        name: Option<String>,
        sender: Option<&Object>,
    ) {
        let mut alive = Vec::new();
        let goes = |own: &mut Arc<Subscription>| {
            let Some(own_observer) = own.observer.load() else { return true };
            let is_same = Some(&*own_observer) == observer;
            alive.push(own_observer);
            is_same
                && (name.is_none() || name == own.name)
                && (sender.is_none() || address(sender) == own.sender)
        };
        // Nothing is released under the lock, since a `-dealloc` may come here.
        let removed: Vec<_> = self.0.lock().extract_if(.., goes).collect();
        drop(removed);
    }

    /// Tells the observers, before it returns.
    #[objc("- (void)postNotification:(NSNotification *)notification")]
    pub fn post(&self, notification: &Instance<Notification>) {
        let subscriptions = self.0.lock().clone();
        for Subscription { observer, name, sender, action } in subscriptions.iter().map(|it| &**it)
        {
            let is_wanted = name.as_ref().is_none_or(|name| *name == notification.name)
                && (sender.is_none() || *sender == address(notification.object.as_deref()));
            let Some(observer) = observer.load().filter(|_| is_wanted) else { continue };
            match action {
                Action::Message(selector) => {
                    _ = observer.perform(*selector, Some(notification.object()))
                }
                Action::Block { block, queue: None, .. } => block.call((notification.id(),)),
                Action::Block { block, queue: Some(queue), .. } => {
                    queue.deliver(notification.object(), block.clone())
                }
            }
        }
    }

    #[objc("- (void)postNotificationName:(NSNotificationName)name object:(id)sender")]
    fn post_name(&self, name: String, sender: Option<Id>) {
        self.post_with_info(name, sender, None);
    }

    #[objc(
        "- (void)postNotificationName:(NSNotificationName)name object:(id)sender userInfo:(NSDictionary *)info"
    )]
    fn post_with_info(&self, name: String, sender: Option<Id>, info: Option<Id>) {
        self.post(&Ref::new(Notification::with_info(name, sender, info)));
    }
}
