# Five states, of which the second, third and fourth can recover by one.
source("bench/cases/cycles/histories.R")
set.seed(1)

rates <- effects <- matrix(0, 5, 5)
worse <- cbind(1:4, 2:5)
rates[worse] <- c(0.20, 0.15, 0.12, 0.08)
rates[cbind(2:4, 1:3)] <- c(0.06, 0.08, 0.10)
effects[worse] <- c(0.6, 0.4, 0.3, 0.5)
inspections <- simulate_histories(3000, rates, effects, c(5, 3, 1, 1, 0))

# A pair that starts in the absorbing state says nothing, and msm warns of it.
inspections <- inspections[!(inspections$state == 5 & duplicated(inspections[c("asset", "state")])), ]
start <- crudeinits.msm(state ~ year, asset, data = inspections, qmatrix = 1 * (rates > 0))

# Fisher scoring is several times as fast here as the default optimiser.
report(inspections, msm(state ~ year, asset, data = inspections, qmatrix = start,
                        covariates = ~ traffic, opt.method = "fisher"))
