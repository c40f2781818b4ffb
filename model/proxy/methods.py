"""The study's `proxy` keys."""

from ownfunds.model.proxy.polynomial import LeastSquares

ProxySettings = LeastSquares
