//! Residency sets. Every resource is always resident, so a set only keeps its allocations alive.

use std::collections::HashMap;

use tombac_foundation::prelude::*;

use super::Allocation;
use crate::metal::{Device, Result};

#[objc("@interface MTLResidencySetDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct ResidencySetDescriptor {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property NSUInteger initialCapacity")]
    initial_capacity: Property<usize>,
}

#[objc("@protocol MTLResidencySet <NSObject>")]
pub struct ResidencySet {
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (readonly) NSString *label")]
    label: Option<String>,
    /// The allocations by their addresses.
    members: Mutex<HashMap<usize, Ref<Allocation>>>,
}

#[objc]
impl Device {
    #[objc(
        "- (id<MTLResidencySet>)newResidencySetWithDescriptor:\
         (MTLResidencySetDescriptor *)descriptor error:(NSError **)error"
    )]
    fn new_residency_set(
        this: &Instance<Self>,
        descriptor: &ResidencySetDescriptor,
    ) -> Result<ResidencySet> {
        let label = descriptor.label.get();
        Ok(ResidencySet { device: this.retain(), label, members: Mutex::default() })
    }
}

readonly_properties! { ResidencySet as set:
    "NSUInteger allocationCount" count: usize = set.members.lock().len();
    "uint64_t allocatedSize"
        size: u64 = set.members.lock().values().map(|member| member.size as u64).sum();
    "NSArray<id<MTLAllocation>> *allAllocations"
        all: Vec<Ref<Allocation>> = set.members.lock().values().cloned().collect();
}

fn address(allocation: &Instance<Allocation>) -> usize {
    std::ptr::from_ref(allocation).addr()
}

#[objc]
impl ResidencySet {
    #[objc("- (void)addAllocation:(id<MTLAllocation>)allocation")]
    fn add(&self, allocation: Ref<Allocation>) {
        self.members.lock().insert(address(&allocation), allocation);
    }

    #[objc("- (void)addAllocations:(const id<MTLAllocation> *)allocations count:(NSUInteger)count")]
    fn add_all(&self, #[count(count)] allocations: Vec<Ref<Allocation>>, count: usize) {
        allocations.into_iter().for_each(|allocation| self.add(allocation));
    }

    #[objc("- (void)removeAllocation:(id<MTLAllocation>)allocation")]
    fn remove(&self, allocation: Ref<Allocation>) {
        self.members.lock().remove(&address(&allocation));
    }

    #[objc(
        "- (void)removeAllocations:(const id<MTLAllocation> *)allocations count:(NSUInteger)count"
    )]
    fn remove_all(&self, #[count(count)] allocations: Vec<Ref<Allocation>>, count: usize) {
        allocations.into_iter().for_each(|allocation| self.remove(allocation));
    }

    #[objc("- (void)removeAllAllocations")]
    fn clear(&self) {
        // A buffer's deallocator may use the set, so the lock is released first.
        let members = std::mem::take(&mut *self.members.lock());
        drop(members);
    }

    #[objc("- (BOOL)containsAllocation:(id<MTLAllocation>)allocation")]
    fn contains(&self, allocation: &Instance<Allocation>) -> bool {
        self.members.lock().contains_key(&address(allocation))
    }

    #[objc("- (void)commit")]
    fn commit(&self) {}

    #[objc("- (void)requestResidency")]
    fn request_residency(&self) {}

    #[objc("- (void)endResidency")]
    fn end_residency(&self) {}
}
