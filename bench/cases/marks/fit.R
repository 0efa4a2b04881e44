# Four states with a recovery and a sudden failure.  Failures are dated, and a third of grades are vague.
source("bench/cases/cycles/histories.R")
set.seed(1)

rates <- matrix(0, 4, 4)
rates[rbind(c(1, 2), c(2, 1), c(2, 3), c(2, 4), c(3, 4))] <- c(0.20, 0.08, 0.15, 0.04, 0.12)
paths <- lapply(1:1500, function(asset) {
  traffic <- round(runif(1), 3)
  years <- cumsum(c(0, sample(365:1461, 5, replace = TRUE))) / 365.25
  path <- sim.msm(rates * exp(0.5 * traffic), max(years))
  state <- path$states[findInterval(years, path$times)]
  vague <- seq_along(years) > 1 & runif(length(years)) < 1 / 3
  rows <- data.frame(asset, year = years, state = ifelse(vague, 98 + (runif(length(years)) < 0.5), state), traffic)
  rows$state[rows$state == 98 & state == 3] <- 99
  failed <- path$times[path$states == 4][1]
  rbind(rows[state < 4, ], if (!is.na(failed)) data.frame(asset, year = failed, state = 4, traffic))
})
inspections <- do.call(rbind, paths)

report(inspections, msm(state ~ year, asset, data = inspections, qmatrix = rates, covariates = ~ traffic,
                        deathexact = 4, censor = c(98, 99), censor.states = list(1:2, 1:3),
                        control = list(fnscale = nrow(inspections), reltol = 1e-14, maxit = 1000)))
