FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
# The optional packages are the sandbox's chain and libsql's binaries, and this Node has SQLite of its own.
RUN npm run build && npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN install -d -o node -g node -m 700 /home/node/.purser && ln -s /app/dist/main.js /usr/local/bin/purser
USER node
# Without PURSER_DATABASE_URL the ledger is here, and losing it starts a fresh budget.
VOLUME /home/node/.purser
EXPOSE 8402
ENTRYPOINT ["purser"]
CMD ["serve", "--http", "--host", "0.0.0.0", "--port", "8402"]
