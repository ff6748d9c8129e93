// Every kernel. Each level includes this once, inside its own namespace, so the files here include only one another:
// standard headers belong in levels/levels.h.
#pragma once

#include "kernels/algebra/graph_cut.h"
#include "kernels/algebra/matrices.h"
#include "kernels/algebra/patches.h"
#include "kernels/deblur/blur_features.h"
#include "kernels/deblur/path_blur.h"
#include "kernels/deblur/priors.h"
#include "kernels/deblur/tile_solve.h"
#include "kernels/deblur/variation.h"
#include "kernels/image/arithmetic.h"
#include "kernels/image/denoise.h"
#include "kernels/image/filters.h"
#include "kernels/image/regions.h"
#include "kernels/image/resample.h"
#include "kernels/image/samples.h"
#include "kernels/motion/flow_fields.h"
#include "kernels/motion/flow_refinement.h"
#include "kernels/motion/patch_search.h"
#include "kernels/motion/warp.h"
#include "kernels/nn/convolution.h"
#include "kernels/nn/direct.h"
#include "kernels/nn/features.h"
#include "kernels/nn/folding.h"
#include "kernels/nn/quantised.h"
#include "kernels/nn/training.h"
#include "kernels/nn/winograd.h"
#include "kernels/spectra/fourier.h"
#include "kernels/spectra/tile_fft.h"

inline void register_all(Registry& registry) {
  register_graph_cut(registry);
  register_matrices(registry);
  register_patches(registry);
  register_blur_features(registry);
  register_path_blur(registry);
  register_priors(registry);
  register_tile_solve(registry);
  register_variation(registry);
  register_arithmetic(registry);
  register_denoise(registry);
  register_filters(registry);
  register_regions(registry);
  register_resample(registry);
  register_samples(registry);
  register_flow_fields(registry);
  register_flow_refinement(registry);
  register_patch_search(registry);
  register_warp(registry);
  register_convolution(registry);
  register_direct(registry);
  register_features(registry);
  register_folding(registry);
  register_quantised(registry);
  register_training(registry);
  register_winograd(registry);
  register_fourier(registry);
  register_tile_fft(registry);
}
