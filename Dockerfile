FROM python:3.13-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore PYTHONUNBUFFERED=1

COPY requirements.txt /src/
RUN pip install --require-hashes --no-deps --requirement /src/requirements.txt

COPY pyproject.toml README.md /src/
COPY client /src/client
COPY service /src/service
COPY worker /src/worker
COPY migrations /src/migrations
COPY store /src/store
COPY engine /src/engine
COPY schemas /src/schemas
RUN pip install --no-deps --no-build-isolation /src && useradd --uid 10001 --create-home kingpost

USER 10001
WORKDIR /home/kingpost
EXPOSE 8000
CMD ["kingpost", "api", "--host", "0.0.0.0", "--port", "8000"]
