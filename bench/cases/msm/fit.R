# Fits the pairs with msm, and prints its version, the seconds taken and the log-likelihood.
# Only the call of msm() is timed.
library(msm)

pairs <- read.csv(commandArgs(trailingOnly = TRUE)[1])
n_states <- 7
pairs <- pairs[pairs$from_state < n_states, ]

# msm takes histories, so each pair becomes a subject that is seen twice.
visits <- data.frame(
  subject = rep(seq_len(nrow(pairs)), each = 2),
  time = c(rbind(0, pairs$years)),
  state = c(rbind(pairs$from_state, pairs$to_state)),
  traffic = rep(pairs$traffic, each = 2),
  deck_area = rep(pairs$deck_area, each = 2)
)

chain <- matrix(0, n_states, n_states)
chain[cbind(1:(n_states - 1), 2:n_states)] <- 1
start <- crudeinits.msm(state ~ time, subject, data = visits, qmatrix = chain)

# The default optimiser overflows on these data.
seconds <- system.time(
  fit <- msm(state ~ time, subject, data = visits, qmatrix = start,
             covariates = ~ traffic + deck_area, opt.method = "fisher")
)[["elapsed"]]

cat(sprintf("%s %.3f %.6f\n", packageVersion("msm"), seconds, -fit$minus2loglik / 2))
