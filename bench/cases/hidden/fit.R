# A chain of five states, each recorded as either neighbour 5% of the time.
source("bench/cases/cycles/histories.R")
set.seed(1)

rates <- effects <- matrix(0, 5, 5)
worse <- cbind(1:4, 2:5)
rates[worse] <- c(0.20, 0.15, 0.12, 0.08)
effects[worse] <- c(0.6, 0.4, 0.3, 0.5)
inspections <- simulate_histories(400, rates, effects, c(8, 5, 3, 2, 1))
errors <- sample(-1:1, nrow(inspections), replace = TRUE, prob = c(0.05, 0.9, 0.05))
inspections$state <- pmin(pmax(inspections$state + errors, 1), 5)

# msm starts from the true baseline hazards and chances of error.  markovhaz estimates the shares of
# the first states, so msm must too.  It then has no derivatives, and its default, the simplex
# method, stops far short of the maximum.
confusions <- 0.05 * (abs(row(rates) - col(rates)) == 1)
report(inspections, msm(state ~ year, asset, data = inspections, qmatrix = rates,
                        ematrix = confusions, covariates = ~ traffic,
                        initprobs = rep(0.2, 5), est.initprobs = TRUE,
                        method = "BFGS",
                        control = list(fnscale = nrow(inspections) / 10, reltol = 1e-10, maxit = 1000)))
