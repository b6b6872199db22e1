# From the repository's root: docker build -f deploy/Dockerfile -t flightline .
FROM node:24-bookworm-slim AS build
WORKDIR /src
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && deploy/assemble.sh /app

FROM node:24-bookworm-slim
LABEL org.opencontainers.image.title=flightline org.opencontainers.image.licenses=Apache-2.0
COPY --from=build /app /app
ENV NODE_ENV=production FLIGHTLINE_HTTP_HOST=0.0.0.0 PATH=/app/bin:$PATH
WORKDIR /app
# By number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
EXPOSE 8080
ENTRYPOINT ["flightline"]
CMD ["--help"]
