# What the cases "cycles", "hidden" and "marks" share: simulated inspections, and the report of a fit.
library(msm)

# Draws an exponential stay, and then where it leads, until the years are used up.
state_after <- function(state, years, rates) {
  while (sum(rates[state, ]) > 0) {
    years <- years - rexp(1, sum(rates[state, ]))
    if (years < 0) break
    state <- sample(nrow(rates), 1, prob = rates[state, ])
  }
  state
}

# Each asset has its own traffic, and 4 to 8 inspections that are 1 to 4 years apart, to the day.
simulate_histories <- function(n_assets, rates, effects, first_shares) {
  do.call(rbind, lapply(seq_len(n_assets), function(asset) {
    traffic <- round(runif(1), 3)
    years <- cumsum(sample(365:1461, sample(4:8, 1), replace = TRUE)) / 365.25
    own_rates <- rates * exp(effects * traffic)
    states <- Reduce(function(state, gap) state_after(state, gap, own_rates), diff(years),
                     sample(nrow(rates), 1, prob = first_shares), accumulate = TRUE)
    data.frame(asset, year = years, state = states, traffic)
  }))
}

# Saves the inspections, and prints msm's version, the seconds taken and the log-likelihood.
# fit is evaluated here, so that nothing but the call of msm() is timed.
report <- function(inspections, fit) {
  write.csv(inspections, commandArgs(trailingOnly = TRUE)[1], row.names = FALSE)
  seconds <- system.time(force(fit))[["elapsed"]]
  cat(sprintf("%s %.3f %.6f\n", packageVersion("msm"), seconds, -fit$minus2loglik / 2))
}
