"""What an API key can be allowed to do. Each route needs exactly one scope, and no scope implies another."""

SCOPES = {
    "read": "see work and its results",
    "write": "submit, cancel and delete work",
    "webhooks": "see and rotate the signing secret, see deliveries and redeliver them",
    "teach": "store homework problems, see their answers and solutions, and grade a class",
    "submit": "see assignments, submit answers and see their grades: for anyone with teach, else for one student",
    "metrics": "read /metrics, which covers every tenant",
}
DEFAULT_SCOPES = ("read", "write", "webhooks", "teach", "submit")
# A key that can submit but not teach belongs to one student, and has no other scope.
STUDENT_SCOPE = "submit"
# Whose work it is while the service has no keys, and whose a key is unless it says otherwise.
DEFAULT_TENANT = "default"
