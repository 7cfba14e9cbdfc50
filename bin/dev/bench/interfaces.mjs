// The same calls on a table, through each interface. A library is loaded only for the interface that needs it.
import { fileURLToPath } from 'node:url';
import { asTaggedJson } from './documents.mjs';

const INCREMENT = '{"$increment":{"hours":1}}';
const ofCustomer = (id) => JSON.stringify({ $where: { $eq: { 'customer.id': id } } });

export async function library(table) {
  const { open } = await import('../../../dist/index.mjs');
  const cluster = await open({ profile: 'local' });
  const store = cluster.store(`/${table}`);
  return {
    insert: (document) => store.insert(document),
    insertAll: (documents) => store.writeAll(documents),
    read: (id) => store.findById(id),
    increment: (id) => store.update(id, (m) => m.increment('hours', 1)),
    ofCustomer: (id) => store.find({ where: (c) => c.eq('customer.id', id) }).toArray(),
    all: () => store.find(),
    close: () => cluster.close(),
  };
}

export async function mongodb(table, address) {
  const { MongoClient } = await import('mongodb');
  const client = await MongoClient.connect(address);
  const collection = client.db().collection(table);
  return {
    insert: (document) => collection.insertOne(document),
    insertAll: (documents) => collection.insertMany(documents),
    read: (_id) => collection.findOne({ _id }),
    increment: (_id) => collection.updateOne({ _id }, { $inc: { hours: 1 } }),
    ofCustomer: (id) => collection.find({ 'customer.id': id }).toArray(),
    all: () => collection.find(),
    close: () => client.close(),
  };
}

/** Starts a server for the calls that `connect` gives. A first query logs in, which counts as connecting. */
async function served(connect) {
  const servers = await import('./servers.mjs');
  const server = await servers.serve();
  const calls = connect(server, servers);
  await calls.first();
  return {
    ...calls,
    usage: () => servers.usageOfServer(server),
    async close() {
      calls.close?.();
      await servers.stop(server);
    },
  };
}

export const rest = (table) =>
  served((server, { send }) => {
    const call = (method, tail, body) => send(server, method, `/api/v2/table/%2F${table}${tail}`, body);
    const get = async (tail) => JSON.parse(await call('GET', tail));
    const insert = (documents) => call('POST', '?mode=insert', asTaggedJson(documents));
    return {
      first: () => get('?limit=1'),
      insert,
      async insertAll(documents) {
        for (let at = 0; at < documents.length; at += 10_000) await insert(documents.slice(at, at + 10_000));
      },
      read: (id) => get(`/document/${id}`),
      increment: (id) => call('POST', `/document/${id}`, INCREMENT),
      ofCustomer: async (id) => (await get(`?query=${encodeURIComponent(ofCustomer(id))}`)).DocumentStream,
      /** An answer ends at the server's result limit, so the next one starts just past its last id. */
      async *all() {
        for (let page = await get(''); ; page = await get(`?fromId=${page.DocumentStream.at(-1)._id}!`)) {
          yield* page.DocumentStream;
          if (!page.truncated) return;
        }
      },
    };
  });

export async function grpc(table) {
  const { credentials, loadPackageDefinition, Metadata } = await import('@grpc/grpc-js');
  const { loadSync } = await import('@grpc/proto-loader');
  const proto = fileURLToPath(new URL('../../../docs/maprdb-server.proto', import.meta.url));
  const { MapRDbServer } = loadPackageDefinition(loadSync(proto)).com.mapr.data.db;
  return served((server, { LOGIN }) => {
    const client = new MapRDbServer(server.grpc.split('?')[0], credentials.createInsecure());
    const login = Metadata.fromHttp2Headers({ authorization: LOGIN });
    const request = (fields) => ({ tablePath: `/${table}`, payloadEncoding: 'JSON_ENCODING', ...fields });
    const checked = (reply) => {
      if (reply.error?.errCode) throw new Error(reply.error.errorMessage);
      return reply;
    };
    const call = (method, fields) =>
      new Promise((resolve, reject) => {
        client[method](request(fields), login, (error, reply) => (error ? reject(error) : resolve(reply)));
      }).then(checked);
    const find = (jsonQuery) =>
      client.Find(request({ jsonQuery }), login).map((reply) => JSON.parse(checked(reply).jsonResponse));
    return {
      first: () => find('{"$limit":1}').toArray(),
      insert: (document) => call('InsertOrReplace', { insertMode: 'INSERT', jsonDocument: asTaggedJson(document) }),
      read: async (_id) => JSON.parse((await call('FindById', { jsonDocument: JSON.stringify({ _id }) })).jsonDocument),
      increment: (_id) => call('Update', { jsonDocument: JSON.stringify({ _id }), jsonMutation: INCREMENT }),
      ofCustomer: (id) => find(ofCustomer(id)).toArray(),
      all: () => find('{}'),
      close: () => client.close(),
    };
  });
}
