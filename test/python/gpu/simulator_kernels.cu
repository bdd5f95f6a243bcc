// CUDA C that checks the simulator. Every kernel takes (out, in, n).

#define KERNEL(NAME, T)                                                        \
  extern "C" __global__ void NAME(T *out, const T *in, int n)

static __device__ int globalThread() {
  return blockIdx.x * blockDim.x + threadIdx.x;
}

KERNEL(scale, float) {
  for (int i = globalThread(); i < n; i += gridDim.x * blockDim.x)
    out[i] = 2 * in[i] + 1;
}

KERNEL(strided, float) { out[globalThread()] = in[8 * globalThread()]; }

KERNEL(sum, float) {
  __shared__ float partial[32];
  float total = globalThread() < n ? in[globalThread()] : 0;
  for (int distance = 16; distance; distance /= 2)
    total += __shfl_down_sync(~0U, total, distance);
  if (threadIdx.x % 32 == 0)
    partial[threadIdx.x / 32] = total;
  __syncthreads();
  if (threadIdx.x < blockDim.x / 32)
    atomicAdd(out, partial[threadIdx.x]);
}

KERNEL(histogram, int) {
  __shared__ int counts[8];
  if (threadIdx.x < 8)
    counts[threadIdx.x] = 0;
  __syncthreads();
  if (globalThread() < n)
    atomicAdd(&counts[in[globalThread()] % 8], 1);
  __syncthreads();
  if (threadIdx.x < 8)
    atomicAdd(&out[threadIdx.x], counts[threadIdx.x]);
}

KERNEL(collatz, long long) {
  long long value = in[globalThread()], steps = 0;
  for (; value != 1; ++steps)
    value = value % 2 ? 3 * value + 1 : value / 2;
  out[globalThread()] = steps + 1000 * __popc(__ballot_sync(~0U, steps > 20));
}

KERNEL(mathDouble, double) {
  double x = in[globalThread()];
  out[globalThread()] = sin(x) + log(x) + pow(x, 0.3) + atan2(x, 2.0) + erf(x);
}

KERNEL(mathFloat, float) {
  float x = in[globalThread()];
  out[globalThread()] = cosf(x) + logf(x) + expf(-x) + tanhf(x) + fmodf(x, 3);
}

KERNEL(outOfBounds, float) { out[globalThread()] = in[globalThread() + n]; }

KERNEL(misaligned, float) {
  *out = *reinterpret_cast<const float *>(reinterpret_cast<const char *>(in) + 1);
}

KERNEL(race, float) {
  __shared__ float tile[64];
  tile[threadIdx.x] = in[threadIdx.x];
  out[threadIdx.x] = tile[63 - threadIdx.x];
}

KERNEL(sharedOutOfBounds, float) {
  __shared__ float tile[64];
  tile[threadIdx.x + n] = in[threadIdx.x];
  __syncthreads();
  out[threadIdx.x] = tile[threadIdx.x];
}

KERNEL(divergentBarrier, float) {
  if (threadIdx.x < 40)
    __syncthreads();
  out[threadIdx.x] = in[threadIdx.x];
}
