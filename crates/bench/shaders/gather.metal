// Stores the value of a buffer that was made for this one dispatch.
struct Entry { uint index; float value; };
kernel void gather(device float *values, const device Entry &entry) { values[entry.index] = entry.value; }
