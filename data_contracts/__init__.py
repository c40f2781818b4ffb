"""The study schema, file readers and expectation suites: from files to the model's inputs."""
