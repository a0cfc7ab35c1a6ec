// The marks that let one source serve the host and a CUDA device.
#pragma once

#ifdef __CUDACC__
#define LAPSE_HOST_DEVICE __host__ __device__ __forceinline__
#else
#define LAPSE_HOST_DEVICE inline
#endif

#ifdef __CUDA_ARCH__
#define LAPSE_CONSTANT __device__ constexpr
#define LAPSE_UNROLL _Pragma("unroll")
#define LAPSE_NO_UNROLL _Pragma("unroll 1")
#else
#define LAPSE_CONSTANT constexpr
#define LAPSE_UNROLL
#define LAPSE_NO_UNROLL
#endif
