"""A thin HTTP client for the jobs API."""

import ssl
from contextlib import suppress

import httpx

from tests.harness.polling import PATIENCE, eventually

FINAL = ("succeeded", "failed", "cancelled")


class Api(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # unused, and the default one is slow to make
        super().__init__(base_url=url, headers=headers, timeout=2 * PATIENCE, trust_env=False, verify=context)

    def answers(self, path):
        with suppress(httpx.TransportError):
            return self.get(path).status_code == 200

    def submit(self, model, **extras):
        response = self.post("/v1/jobs", json={"model": model, **extras})
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def submit_together(self, *models):
        """In order, and with no time between them for the first to end."""
        response = self.post("/v1/jobs/bulk", json={"jobs": [{"model": model} for model in models]})
        assert response.status_code == 202, response.text
        return [job["id"] for job in response.json()["items"]]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").json()

    def running(self, job_id, attempt=1):
        """Waits until this attempt at the job is under way."""

        def reached():
            job = self.job(job_id)
            assert job["status"] not in FINAL, job
            return job["status"] == "running" and job["attempts"] >= attempt

        eventually(reached)

    def ended(self, job_id, collection="jobs"):
        job = self.get(f"/v1/{collection}/{job_id}", params={"wait": PATIENCE}).json()
        assert job.get("status") in FINAL, job
        return job

    def solve(self, model, **extras):
        return self.ended(self.submit(model, **extras))

    def delivery(self, job_id):
        [delivery] = self.get("/v1/webhooks/deliveries", params={"subject": job_id}).json()["items"]
        return delivery

    def settled(self, job_id, collection="jobs"):
        """The job's webhook delivery, once nothing more will happen to it."""
        self.ended(job_id, collection)
        eventually(lambda: self.delivery(job_id)["status"] != "pending")
        return self.delivery(job_id)
