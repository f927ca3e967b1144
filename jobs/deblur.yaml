# Blurs an image, adds noise and restores it, at several weights. For your own image:
#   cosplit sweep jobs/deblur.yaml -truth photo.png -output photo.h5
problem: restore
truth: phantom:256x256
operator: blur:gaussian:2
boundary: unknown
prior: tv
degrade: true
sigma: 5
chi: 0.25:4:log:5
mu: 1
# A blur is singular, so it is the objective that can be certified, and not the error.
split_ftol: 1e-4
output: ../results/deblur.h5
