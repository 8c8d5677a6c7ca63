# From the top of a checkout, or of a folder from `gearwatch deploy-files` that also holds the wheel:
# docker build -f deploy/container/Dockerfile -t gearwatch .
FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN if [ -f pyproject.toml ]; then set -- .; else set -- gearwatch-*.whl; fi \
    && python -m venv /opt/gearwatch && /opt/gearwatch/bin/pip install --no-cache-dir -c constraints.txt "$1[postgresql,mysql,mssql]"

FROM python:3.12-slim
COPY --from=build /opt/gearwatch /opt/gearwatch
RUN useradd --uid 16140 --user-group --no-create-home --shell /usr/sbin/nologin gearwatch \
    && install -d -o gearwatch -g gearwatch /var/lib/gearwatch /var/cache/gearwatch
ENV PATH=/opt/gearwatch/bin:$PATH NUMBA_CACHE_DIR=/var/cache/gearwatch
USER 16140:16140
WORKDIR /etc/gearwatch
VOLUME ["/var/lib/gearwatch", "/var/cache/gearwatch"]
EXPOSE 16140
# The empty ProxyHandler keeps the check from going to an http_proxy.
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:16140/-/healthy', timeout=5)"]
ENTRYPOINT ["gearwatch"]
CMD ["run", "--listen", "0.0.0.0:16140"]
